"""See every checked line fail once: python -m tools.falsify [NOTEBOOK ...]

Each inequality is also tried the other way round, and each equality with one side off by 1%.
A line whose false twin passes in every case has a tolerance that is too wide, or examples that are
too special to tell the two apart. The false twin of a proved line must not be proved.
"""

import argparse
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from optlib.checks import Violation, _chain, _verify, must_fail
from optlib.checks._chain import GIVEN, Claim
from optlib.checks._rounding import Rounded, plain, tracked
from optlib.symbolic._numbers import exact
from optlib.symbolic._symbols import Symbol, Vector
from tools import notebooks
from tools.cells import errors_in

REVERSED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<"}


def vanishes(claim: Claim) -> bool:
    """Does the line say that something is 0?"""
    return not all(np.any(tracked(side).value) for side in (claim.lhs, claim.rhs))


def false_twin(claim: Claim, is_zero: bool) -> Claim:
    """A claim about numbers that must fail if the given one holds and has any content."""
    if claim.relation in REVERSED:
        return replace(claim, relation=REVERSED[claim.relation])
    shift = 0.01 * tracked(claim.rhs).value
    if is_zero:
        sizes = [side.magnitude for side in (claim.lhs, claim.rhs) if isinstance(side, Rounded)]
        sizes.append(claim.options["scale"])
        shift = 0.01 * (max(np.max(plain(size)) for size in sizes) or 1)
    if isinstance(claim.rhs, Rounded):
        return replace(claim, rhs=claim.rhs + shift)
    return replace(claim, rhs=tracked(claim.rhs).value + shift)


def false_twins(column: dict[int, Claim]) -> dict[int, Claim]:
    """The same for all the cases of a line at once."""
    is_zero = all(map(vanishes, column.values()))
    return {k: false_twin(claim, is_zero) for k, claim in column.items()}


def symbolic_twin(claim: Claim) -> Claim:
    """The same for symbols. A right side of 0 cannot be stretched, so it is replaced."""
    if claim.relation in REVERSED:
        return replace(claim, relation=REVERSED[claim.relation])
    if claim.rhs.terms if isinstance(claim.rhs, Symbol) else exact(claim.rhs)[0]:
        return replace(claim, rhs=claim.rhs * Fraction(101, 100))
    vectors = [side for side in (claim.lhs, claim.rhs) if isinstance(side, Vector)]
    return replace(claim, rhs=vectors[0].owner.vector(0) if vectors else 1)


def place_in_notebook() -> str | None:
    """The cell and line that asked for a check, or None for a refutation or for optlib's own.

    Trying a proved line again at the end of a range is optlib's own: there it may be an equality.
    """
    frame, callers = inspect.currentframe(), []
    while frame is not None:
        if frame.f_code in (must_fail.__code__, _verify._try_end.__code__):
            return None
        file = frame.f_code.co_filename
        if file != __file__ and not frame.f_globals["__name__"].startswith("optlib.checks"):
            callers.append(f"{file}:{frame.f_lineno}")
        frame = frame.f_back
    return callers[0] if ".ipynb" in callers[0] else None


def caught_lines(path: Path) -> dict[str, bool]:
    """For each line that the notebook checks, whether its false twin was ever refuted."""
    caught: dict[str, bool] = {}

    def both(judge: Callable[[Any], Any], twin: Callable[[Any], Any], how: str = "") -> Any:
        def judge_both(subject: Any) -> Any:
            line = judge(subject)
            claim = subject if isinstance(subject, Claim) else next(iter(subject.values()))
            if claim.label != GIVEN and (place := place_in_notebook()):
                key = f"{place}, line {claim.label} ({claim.reason}){how}"
                if not caught.setdefault(key, False):
                    try:
                        judge(twin(subject))
                    except Violation:
                        caught[key] = True
            return line

        return judge_both

    proved = both(_chain.proved, symbolic_twin, " on symbols")
    with ExitStack() as stack:
        for module, name, judge in [
            (_chain, "compared", both(_chain.compared, lambda c: false_twin(c, vanishes(c)))),
            (_verify, "compare_cases", both(_verify.compare_cases, false_twins)),
            (_chain, "proved", proved),
            (_verify, "proved", proved),
        ]:
            stack.enter_context(mock.patch.object(module, name, judge))
        for _, error in errors_in(path):
            raise error
    return caught


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=notebooks())
    caught = {k: v for path in parser.parse_args().paths for k, v in caught_lines(path).items()}
    for line in (line for line in caught if not caught[line]):
        print(f"never fails: {line}")
    print(f"{sum(caught.values())} of {len(caught)} lines fail when they are made false")
    sys.exit(not all(caught.values()))


if __name__ == "__main__":
    main()
