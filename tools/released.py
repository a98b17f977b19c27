"""Run the notebooks of every release on today's optlib: python -m tools.released [NAME ...]

A reader's copy of a released notebook must still run. releases.txt lists the released commits, and
git gives their notebooks. Any error counts, a failed check too. What a cell prints may change.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePosixPath

from tools import ROOT
from tools.cells import errors_in

RELEASES = Path(__file__).with_name("releases.txt").read_text("utf-8").split()
SECONDS = 600  # for one notebook; a limit for a hang


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=True).stdout


def notebooks_of(commit: str) -> list[str]:
    """The paths of the book's notebooks in a commit."""
    files = git("ls-tree", "-rz", "--name-only", commit, "book").decode().split("\0")
    return [file for file in files if file.endswith(".ipynb")]


def exit_with_errors(path: Path) -> None:
    """Run a notebook in this process, and end it with the error of each cell that fails."""
    errors = [f"{cell}: {type(e).__name__}: {e}" for cell, e in errors_in(path, draw=True)]
    sys.exit("\n".join(errors) or None)


def failure(name: str, notebook: bytes) -> str:
    """What goes wrong when a notebook runs in a process and a folder of its own, or ""."""
    code = "import sys, tools.released as r; r.exit_with_errors(r.Path(sys.argv[1]))"
    settings = {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, name).write_bytes(notebook)
        try:
            done = subprocess.run(
                [sys.executable, "-c", code, name],
                cwd=scratch,
                env=os.environ | settings,
                capture_output=True,
                encoding="utf-8",
                timeout=SECONDS,
            )
        except subprocess.TimeoutExpired:
            return f"{name} did not end in {SECONDS} s"
    if done.returncode == 0:
        return ""
    return done.stderr.strip() or f"{name} ended with status {done.returncode}"


def failure_in(commit: str, file: str) -> str:
    return failure(PurePosixPath(file).name, git("show", f"{commit}:./{file}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these notebooks, such as nesterov")
    names = {Path(name).stem for name in parser.parse_args().names}
    try:
        copies = [(commit, file) for commit in RELEASES for file in notebooks_of(commit)]
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "this needs git, and a clone with every commit of tools/releases.txt. "
            "In a shallow one, run: git fetch --unshallow"
        )
    if unknown := names - {Path(file).stem for _, file in copies}:
        parser.error(f"no release has a notebook named {', '.join(sorted(unknown))}")
    copies = [(commit, file) for commit, file in copies if not names or Path(file).stem in names]
    failed = 0
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        failures = pool.map(lambda copy: failure_in(*copy), copies)
        for (commit, file), found in zip(copies, failures, strict=True):
            failed += bool(found)
            report = f"{'FAILED' if found else 'ran   '} {commit[:7]} {file}\n{found}"
            print(report.strip().replace("\n", "\n    "), flush=True)
    print(f"{len(copies) - failed} of {len(copies)} released notebooks ran without an error")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
