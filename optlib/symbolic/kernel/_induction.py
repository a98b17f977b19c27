"""Induction over the steps of a method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from optlib.symbolic.kernel._facts import lies_in
from optlib.symbolic.kernel._numbers import Bound, Free, Letter, Number, letters_in
from optlib.symbolic.kernel._signs import Finder, Rejected
from optlib.symbolic.kernel._substitution import Substitution
from optlib.symbolic.kernel._terms import Sum, Unknown, constant, contents
from optlib.symbolic.kernel._theorems import Checker, Claim, Lemma, Statement, Theorem


@dataclass(frozen=True, eq=False)
class State:
    """A term for each letter and each point of a state, and the numbers computed on the way."""

    numbers: Mapping[Letter, Number]
    points: Mapping[Unknown, Sum]
    defined: frozenset[Number]

    @property
    def sums(self) -> list[Sum]:
        return [*self.points.values(), *map(constant, [*self.numbers.values(), *self.defined])]


@dataclass(frozen=True, eq=False)
class Recurrence:
    """The state is `first` after `since` steps, and `following` one step after step `counter`."""

    counter: Free
    since: int
    first: State
    following: State

    def at_first(self, claim: Claim) -> Claim:
        """What a claim about the state says after `since` steps."""
        return self._at(claim, Fraction(self.since), self.first)

    def at_next(self, claim: Claim) -> Claim:
        """What it says one step later."""
        return self._at(claim, self.counter.number + 1, self.following)

    def _at(self, claim: Claim, count: Number, state: State) -> Claim:
        claim = claim.after(Substitution({**state.numbers, self.counter: count}, state.points))
        return replace(claim, defined=claim.defined | state.defined)


def by_induction(
    statement: Statement,
    recurrence: Recurrence,
    invariant: Sequence[Claim],
    started: Sequence[Theorem],
    kept: Sequence[Theorem],
    final: Theorem,
    find: Finder,
) -> Theorem:
    """The statement holds after each number of steps from `since` on, if three things do.

    Each claim of the invariant holds at first (`started`). Together they give each one a step later
    (`kept`). And they give the conclusion (`final`).
    """
    first, following, counter = recurrence.first, recurrence.following, recurrence.counter
    moving = {counter, *first.numbers, *first.points}
    if moving != {counter, *following.numbers, *following.points}:
        raise Rejected("a step changes which entries the state has")
    if (counter.low, counter.high) != (Bound(Fraction(recurrence.since), False), None):
        raise Rejected("the counter does not run over all steps")
    if any(not isinstance(x, Free) or x.low or x.high for x in first.numbers):
        raise Rejected("a number of the state is not free")

    # All else must be the same at every step: the start, the class, the ranges, the hypotheses.
    fixed = [
        *first.sums,
        *map(constant, statement.function.constants if statement.function else []),
    ]
    for theorem in [*started, *kept, final]:
        ranged = (x for x in theorem.statement.contents[1] if isinstance(x, Free))
        fixed += [constant(x.number) for letter in ranged for x in letters_in(letter.parts())]
    for theorem in [*started, *kept]:
        fixed += [s for h in theorem.statement.hypotheses if h not in invariant for s in h.sums]
    if any(moving.intersection(found) for found in contents(fixed)):
        raise Rejected("a hypothesis or a range depends on the step")

    # The conclusion may be defined only thanks to the invariant; `final` has shown that it is.
    checker = Checker(statement, find)
    for claim, at_first, at_next in zip(invariant, started, kept, strict=True):
        if checker.use(Lemma(at_first)) != recurrence.at_first(claim):
            raise Rejected("a theorem about the start is not the invariant's")
        if checker.use(Lemma(at_next), granted=invariant) != recurrence.at_next(claim):
            raise Rejected("a theorem about a step is not the invariant's")
    if checker.use(Lemma(final), granted=invariant) != statement.conclusion:
        raise Rejected("the last theorem has another conclusion")

    ranges = replace(statement, hypotheses=()).conditions(find)
    for point in first.points:
        visited = first.points[point], following.points[point]
        if point.kind != "point" or not all(lies_in(x, point.within, ranges) for x in visited):
            raise Rejected("a point of the state may leave its set")
    return checker._theorem(*started, *kept, final, recurrence=recurrence)
