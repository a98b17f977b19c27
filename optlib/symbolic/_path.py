"""Branches on symbols. A check is run once for each way that its comparisons can come out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import TypeVar

from optlib.symbolic._notation import bare
from optlib.symbolic.kernel._facts import FunctionClass
from optlib.symbolic.kernel._numbers import NotCovered, Number, denominator, letters_of
from optlib.symbolic.kernel._terms import constant
from optlib.symbolic.kernel._theorems import Claim, Statement
from optlib.symbolic.search._signs import SignFinder

MOST_PATHS = 32
TOO_MANY = f"the check has more than {MOST_PATHS} cases. Does it loop on a symbol?"
Result = TypeVar("Result")


def signs_of(
    number: Number, known: Sequence[Claim] = (), function: FunctionClass | None = None
) -> list[int]:
    """Those of -1, 0 and 1 that the kernel cannot rule out as the sign of a number."""
    if isinstance(number, Fraction):
        return [(number > 0) - (number < 0)]
    statement = Statement(Claim(constant(number)), tuple(known), function)
    conditions = statement.conditions(SignFinder())
    for side in (1, -1):
        if conditions.shows(number * side, ">"):
            return [side]
    if conditions.shows(number, "=="):
        return [0]
    return [side for side in (-1, 0, 1) if not (side and conditions.shows(-number * side, ">="))]


@dataclass
class Path:
    """One run of a check on symbols.

    Attributes:
        function: The class, whose conditions help to decide a comparison.
        of_method: A method is running. Its plain constants are then kept exact too.
        choices: Which case to take at each open comparison, as far as that is settled. None
            refuses such comparisons.
        cases: The cases that were taken.
        defined: The numbers that were computed in order to be compared.
        untried: The choices for the runs that are still to come.
    """

    function: FunctionClass | None = None
    of_method: bool = False
    choices: tuple[int, ...] | None = None
    cases: list[Claim] = field(default_factory=list)
    defined: frozenset[Number] = frozenset()
    untried: list[tuple[int, ...]] = field(default_factory=list)

    def decide(self, difference: Number, answer: Callable[[int], bool]) -> bool:
        """The `answer` for the sign of a difference. If that is open, take one of its cases."""
        signs = signs_of(difference, self.cases, self.function)
        groups = [list(group) for _, group in groupby(reversed(signs), answer)]
        if len(groups) == 1:
            return answer(signs[0])
        if self.choices is None:
            raise NotCovered(
                f"the code branches on the sign of {bare(difference)}, which is not known. Narrow "
                "the range, or in an induction pass the first steps with since="
            )
        if len(self.cases) == len(self.choices):
            self.untried += [(*self.choices, other) for other in range(1, len(groups))]
            self.choices += (0,)
        if len(self.choices) > MOST_PATHS:
            raise NotCovered(TOO_MANY)
        group = groups[self.choices[len(self.cases)]]
        relation = "==" if group == [0] else ">=" if 0 in group else ">"
        room = -difference if -1 in group else difference
        if relation == ">" and _is_whole(room):
            room, relation = room - 1, ">="
        self.cases.append(Claim(constant(room), relation))
        return answer(group[0])


def _is_whole(number: Number) -> bool:
    """Is it a polynomial with whole coefficients in letters for whole numbers?"""
    kinds = (getattr(letter, "kinds", ()) for letter in letters_of(number))
    return denominator(number) == 1 and all("integer" in kind for kind in kinds)


_PATH: ContextVar[Path | None] = ContextVar("path", default=None)
current_path = _PATH.get


@contextmanager
def following(path: Path) -> Iterator[Path]:
    """Let `path` decide the comparisons of the code within."""
    token = _PATH.set(path)
    try:
        yield path
    finally:
        _PATH.reset(token)


def every_path(
    run: Callable[[], Result], function: FunctionClass | None, of_method: bool = False
) -> list[tuple[Path, Result]]:
    """Call `run` until every case of its comparisons has been taken."""
    waiting: list[tuple[int, ...]] = [()]
    found = []
    for choices in waiting:
        with following(Path(function, of_method, choices)) as path:
            found.append((path, run()))
        if len(path.cases) < len(choices):
            raise NotCovered("a second run of the check skips a comparison. Does it use a cache?")
        waiting += path.untried
        if len(waiting) > MOST_PATHS:
            raise NotCovered(TOO_MANY)
    return found
