"""Plant faults in a scratch copy of optlib, and see that the notebooks' checks catch each one.

python -m tools.mutants [WORDS ...] runs the faults of tools/faults.py whose names hold those words.
Only a `checks.Violation` counts as a catch. A changed output or another kind of error does not.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools import ROOT, notebooks
from tools.faults import FAULTS, Fault

SECONDS = 600  # a fault may keep a loop from ever ending


def plant(fault: Fault, package: Path) -> None:
    """Write the fault into a copy of the package."""
    module = package / f"{fault.module}.py"
    code = module.read_text("utf-8")
    if code.count(fault.old) != 1:
        raise ValueError(f"{fault.name}: {fault.old!r} must stand exactly once in {module.name}")
    module.write_text(code.replace(fault.old, fault.new), "utf-8")


def first_violation(chapter: str, folder: Path, in_theorem: bool = False) -> str:
    """Run a notebook on the optlib in `folder`. Return the first violation, or "" for none."""
    (path,) = (path for path in notebooks() if path.stem == chapter)
    command = [sys.executable, "-m", "tools.cells", str(path)]  # -m puts `folder` first on the path
    command += ["--theorems"] if in_theorem else []
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, timeout=SECONDS, check=True
        )
    except subprocess.TimeoutExpired:
        return ""
    return done.stdout.decode().strip()


def catch(fault: Fault) -> str:
    """The violation that exposes the fault, or "" if it survives."""
    with tempfile.TemporaryDirectory() as scratch:
        plant(fault, shutil.copytree(ROOT / "optlib", Path(scratch, "optlib")))
        chapters = fault.chapters.split()
        found = (first_violation(chapter, Path(scratch), fault.in_theorem) for chapter in chapters)
        return next(filter(None, found), "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""])
    words = parser.parse_args().words
    faults = [fault for fault in FAULTS if any(word in fault.name for word in words)]
    if not faults:
        parser.error("no fault has such a name")
    chapters = sorted({chapter for fault in faults for chapter in fault.chapters.split()})
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        for found in filter(None, pool.map(lambda name: first_violation(name, ROOT), chapters)):
            raise SystemExit(f"a check fails with no fault planted: {found}")
        caught = 0
        for fault, found in zip(faults, pool.map(catch, faults), strict=True):
            caught += bool(found)
            print(f"{'caught  ' if found else 'SURVIVED'} {fault.name}: {found[:90]}", flush=True)
    print(f"{caught} of {len(faults)} faults were caught by a check")
    sys.exit(caught < len(faults))


if __name__ == "__main__":
    main()
