"""Start JupyterLab on this environment: python -m tools.lab [OPTION ...], with its own options.

JupyterLab reads the environment's path as a pattern. Under a folder such as ``notes [2027]`` it
finds no extension, and so shows no slider. It is then given a link that has a plain name.
"""

import glob
import os
import runpy
import sys
import tempfile
from pathlib import Path

from book._ext.kernel import prefer_own_kernel


def reach_by_link(prefix: str, link: Path) -> list[str]:
    """Let JupyterLab find the environment `prefix` through `link`. Return the options it needs."""
    if glob.escape(prefix) == prefix:
        return []
    link.symlink_to(prefix, target_is_directory=True)
    for name, folder in (("JUPYTER_PATH", "share"), ("JUPYTER_CONFIG_PATH", "etc")):
        paths = [os.environ.get(name), str(link / folder / "jupyter")]
        os.environ[name] = os.pathsep.join(filter(None, paths))
    return [f"--LabApp.schemas_dir={link / 'share/jupyter/lab/schemas'}"]


def main() -> None:
    prefer_own_kernel()
    with tempfile.TemporaryDirectory() as scratch:
        sys.argv += reach_by_link(sys.prefix, Path(scratch, "environment"))
        runpy.run_module("jupyterlab", run_name="__main__")


if __name__ == "__main__":
    main()
