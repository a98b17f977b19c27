"""One line of a check in one case, and the hook through which a tool sees each such line."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from optlib.checks._report import Line
from optlib.checks._violation import Violation

GIVEN = "given"  # the label of a hypothesis
Key = tuple[str, str, bool, int]  # finds a line again in another case, which may skip some
Evidence = Literal["array", "examples", "symbols", "induction"]


@dataclass(frozen=True)
class Claim:
    """One line in one case.

    Attributes:
        options: The keywords of its chain.
        position: Its number within the chain, while `label` counts within the proof.
        variables: Those of the check, which lend their names to symbolic points.
    """

    lhs: Any
    relation: str
    rhs: Any
    reason: str
    options: Mapping[str, Any]
    position: int = 1
    label: str = GIVEN
    fixed: bool = False
    variables: Mapping[str, object] = field(default_factory=dict)

    @property
    def hypotheses(self) -> list["Claim"]:
        """What its chain was `given`."""
        return [
            Claim(a, relation, b, why, self.options)
            for a, relation, b, why in self.options["given"]
        ]

    def row(self) -> Line:
        """Its row of the table, with no evidence yet."""
        return Line(self.relation, self.reason, 0, label=self.label, fixed=self.fixed)

    def frozen(self) -> "Claim":
        """A copy that a later ``x -= g`` leaves alone."""
        return replace(self, lhs=copy.copy(self.lhs), rhs=copy.copy(self.rhs))

    def blame(self, violation: Violation) -> Violation:
        """The violation, marked as this line's."""
        violation.line, violation.label = self.position, self.label
        violation.reason, violation.relation = self.reason, self.relation
        return violation


class Observer:
    """Is told of the lines that are checked within `observing`. Override what you need."""

    def written(self, claims: Sequence[Claim]) -> None:
        """A check has just called `chain`, with these lines."""

    def judged(
        self, claims: Sequence[Claim], evidence: Evidence, judge: Callable[[Sequence[Claim]], Line]
    ) -> None:
        """One line has held in all its cases. `judge` would judge other claims in their place."""


_OBSERVER: ContextVar[Observer | None] = ContextVar("observer", default=None)


@contextmanager
def observing(observer: Observer | None) -> Iterator[None]:
    """Tell `observer` of every line that is checked within, except under `must_fail`."""
    token = _OBSERVER.set(observer)
    try:
        yield
    finally:
        _OBSERVER.reset(token)


def observer() -> Observer:
    """Whoever is observing now."""
    return _OBSERVER.get() or Observer()
