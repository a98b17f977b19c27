"""See every checked line fail once: python -m tools.falsify [NOTEBOOK ...]

Each inequality is also tried the other way round, and each equality with one side off by 1%.
A line whose false twin passes in every case has a tolerance that is too wide, or examples that are
too special to tell the two apart. The false twin of a proved line must not be proved, and
neither must a whole theorem with a false constant.
"""

import argparse
import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from optlib.checks import Claim, Line, Observer, Violation, observing
from optlib.checks._rounding import Rounded, plain, tracked
from optlib.symbolic._numbers import exact
from optlib.symbolic._symbols import Symbol, Vector
from tools import notebooks
from tools.cells import errors_in

REVERSED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<"}
FALSE_CONSTANT = Fraction(1, 20)  # some printed constants could be 8 times smaller, and still hold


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


def symbolic_twin(claim: Claim) -> Claim:
    """The same for symbols. A right side of 0 cannot be stretched, so it is replaced."""
    if claim.relation in REVERSED:
        return replace(claim, relation=REVERSED[claim.relation])
    if claim.rhs.terms if isinstance(claim.rhs, Symbol) else exact(claim.rhs).value:
        return replace(claim, rhs=claim.rhs * Fraction(101, 100))
    vectors = [side for side in (claim.lhs, claim.rhs) if isinstance(side, Vector)]
    return replace(claim, rhs=vectors[0].owner.point() if vectors else 1)


def with_a_false_constant(claim: Claim) -> Claim:
    """The claim of a whole theorem, with a bound that is far too good for any method."""
    if claim.relation == "==":
        return symbolic_twin(claim)
    larger = "rhs" if claim.relation in ("<=", "<") else "lhs"
    return replace(claim, **{larger: getattr(claim, larger) * FALSE_CONSTANT})


def twins(claims: Sequence[Claim], evidence: str) -> list[Claim]:
    """Claims that must fail if those of one line, in all its cases, hold."""
    if evidence == "symbols":
        return [symbolic_twin(claim) for claim in claims]
    if evidence == "induction":
        return [with_a_false_constant(claim) for claim in claims]
    is_zero = all(map(vanishes, claims))
    return [false_twin(claim, is_zero) for claim in claims]


def place_in_notebook() -> str | None:
    """The cell and line that asked for a check, or None for one of optlib's own."""
    frame, callers = inspect.currentframe(), []
    while frame is not None:
        file = frame.f_code.co_filename
        if file != __file__ and not frame.f_globals["__name__"].startswith("optlib.checks"):
            callers.append(f"{file}:{frame.f_lineno}")
        frame = frame.f_back
    return callers[0] if ".ipynb" in callers[0] else None


class Falsifier(Observer):
    """Notes for each line whether its false twin was ever `caught`."""

    def __init__(self) -> None:
        self.caught: dict[str, bool] = {}

    def judged(self, claims: Sequence[Claim], evidence: str, judge: Callable[..., Line]) -> None:
        if place := place_in_notebook():
            key = f"{place}, line {claims[0].label} ({claims[0].reason}), by {evidence}"
            if not self.caught.setdefault(key, False):
                try:
                    judge(twins(claims, evidence))
                except Violation:
                    self.caught[key] = True


def caught_lines(path: Path) -> dict[str, bool]:
    """For each line that the notebook checks, whether its false twin was ever refuted."""
    falsifier = Falsifier()
    with observing(falsifier):
        for _, error in errors_in(path):
            raise error
    return falsifier.caught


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
