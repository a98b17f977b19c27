"""How the build and the authors' tools start a notebook's kernel."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

from ipykernel.kernelspec import make_ipkernel_cmd, write_kernel_spec
from traitlets.config import Config

ENCRYPTED = Config({"KernelManager": {"transport_encryption": "auto"}})


@cache
def own_kernel() -> str:
    """A folder for JUPYTER_PATH, whose kernel `python3` is the Python that starts it."""
    folder = tempfile.mkdtemp(prefix="kernel-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    command = make_ipkernel_cmd(executable="python")  # Jupyter reads that as sys.executable
    write_kernel_spec(Path(folder, "kernels/python3"), {"argv": command})
    return folder


def prefer_own_kernel() -> None:
    """Run notebooks in this environment, even if the user has another kernel named `python3`.

    It is done through the environment because myst-nb also starts kernels, and takes no options.
    """
    first = own_kernel()
    others = [p for p in os.environ.get("JUPYTER_PATH", "").split(os.pathsep) if p and p != first]
    os.environ["JUPYTER_PATH"] = os.pathsep.join([first, *others])
