"""Mark the slow test files, and tell nbval which kernel to start and what to compare."""

import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small; threads only contend

# Each takes many seconds in all. A single slow test has its own mark.
SLOW = {
    "test_false_alarms.py",
    "test_induction.py",
    "test_minimizers.py",
    "test_mutants.py",
    "test_printed_hypotheses.py",
    "test_proofs.py",
    "test_solver_refutation.py",
    "test_worst_case.py",
}

# Renderings that a notebook does not store. nbval skips bitmaps and widgets too, and compares
# every other type of output, also one that is new.
NOT_STORED = ("text/html", "text/markdown", "image/svg+xml")


def pytest_itemcollected(item: pytest.Item) -> None:
    if item.path.name in SLOW:
        item.add_marker("slow")


def pytest_collectstart(collector: pytest.Collector) -> None:
    if hasattr(collector, "skip_compare"):  # a notebook under nbval
        collector.skip_compare += NOT_STORED
        # The kernel that a notebook names, python3, may be a stale one of the user's.
        options = collector.config.option
        options.nbval_current_env = options.nbval_current_env or not options.nbval_kernel_name
