"""Time each theorem that the book proves whole, as its chapter states it.

Run ``OPENBLAS_NUM_THREADS=1 python -m benchmarks.theorems``. Each figure is the CPU time of one
call of `checks.by_induction`, its sampled runs included, in a process that runs only that chapter.
The exit status is 1 if a theorem is over its budget.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

from optlib import checks
from optlib._display import Table
from tools import notebooks
from tools.cells import errors_in

BUDGET = 5.0  # seconds


def theorems_in(path: Path) -> list[tuple[str, str, float]]:
    """The chapter, the name of the claim and the time of each induction that succeeds."""
    rows, by_induction = [], checks.by_induction

    def timed(method: Any, invariant: Any, claim: Any, *rest: Any, **options: Any) -> checks.Report:
        start = time.process_time()
        report = by_induction(method, invariant, claim, *rest, **options)
        rows.append((path.stem, claim.__name__, time.process_time() - start))
        return report

    with mock.patch("optlib.checks.by_induction", timed):
        for _, error in errors_in(path):
            raise error
    return rows


def main() -> int:
    chapters = [path for path in notebooks() if "by_induction(" in path.read_text("utf-8")]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = [row for found in pool.map(theorems_in, chapters) for row in found]
    print(Table(("chapter", "claim", "CPU time (s)"), rows, digits=2))
    return int(any(seconds > BUDGET for *_, seconds in rows))


if __name__ == "__main__":
    sys.exit(main())
