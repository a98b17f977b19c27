"""Theorems, and the rules that make one from a certificate or from two cases.

A certificate writes a quantity as

    sum of weight * fact  +  sum of weight * ‖vector‖²  +  constant.

If no weight and no constant can be negative, then neither can the quantity: for every function of
the class, in every dimension, at all points and for every value of the letters.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from optlib.symbolic.kernel._facts import FunctionClass, fact, lies_in
from optlib.symbolic.kernel._numbers import Letter, Number
from optlib.symbolic.kernel._signs import Condition, Conditions, Finder, Rejected, Sealed, range_of
from optlib.symbolic.kernel._substitution import Substitution
from optlib.symbolic.kernel._terms import ONE, Measure, Sum, Unknown, constant, contents


@dataclass(frozen=True)
class Claim:
    """``quantity relation 0``, for ``>=``, ``>`` or ``==``, and each of `defined` has a value.

    Only an equality can be about vectors. `name` is for the wording, and means nothing here.
    """

    quantity: Sum
    relation: str = ">="
    defined: frozenset[Number] = frozenset()
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.relation not in (">=", ">", "=="):
            raise Rejected("a claim has the relation >=, > or ==")

    @property
    def sums(self) -> list[Sum]:
        return [self.quantity, *map(constant, self.defined)]

    def after(self, change: Substitution) -> "Claim":
        defined = frozenset(map(change.number, self.defined))
        return Claim(change.sum(self.quantity), self.relation, defined, self.name)


@dataclass(frozen=True, eq=False)
class Statement:
    """For every function of a class and all values of what is free: hypotheses give a conclusion.

    Attributes:
        has_minimizer: The class holds only the functions that have a minimizer.
        arguments: What the reader's names stand for.
    """

    conclusion: Claim
    hypotheses: tuple[Claim, ...] = ()
    function: FunctionClass | None = None
    has_minimizer: bool = False
    arguments: tuple[tuple[str, Sum], ...] = ()

    @cached_property
    def contents(self) -> tuple[list[Unknown], list[Letter]]:
        """The unknowns and the letters that it speaks of."""
        sums = [total for claim in (self.conclusion, *self.hypotheses) for total in claim.sums]
        sums += [total for _, total in self.arguments]
        return contents([*sums, *map(constant, self.function.constants if self.function else [])])

    def conditions(self, find: Finder, more: Sequence[Claim] = ()) -> Conditions:
        """What it grants of its letters, together with the claims `more`."""
        letters, claims = self.contents[1], (*self.hypotheses, *more)
        given = [Condition(x.number, ">=") for x in letters if isinstance(x, Measure) and x.is_norm]
        given += self.function.conditions if self.function else []
        given += filter(None, map(condition_of, claims))
        return Conditions(letters, given, find)


def condition_of(claim: Claim) -> Condition | None:
    """A claim about numbers alone is a condition on their letters."""
    number = claim.quantity.number
    return None if number is None else Condition(number, claim.relation)


class Fact(NamedTuple):
    """A fact of `_facts`, at some points."""

    name: str
    points: tuple[Sum, ...]


class Lemma(NamedTuple):
    """Another theorem, with `points` for some of its free points. The rest is for the wording."""

    theorem: "Theorem"
    points: tuple[tuple[Unknown, Sum], ...] = ()
    wording: str = ""
    about: tuple[Sum, ...] = ()


Source = Fact | Lemma | Claim | Measure  # a claim is a hypothesis; a measure gives its definition


class Certificate(NamedTuple):
    """Weighted sources, weighted squares of vectors, and a constant."""

    sources: tuple[tuple[Number, Source], ...] = ()
    squares: tuple[tuple[Number, Sum], ...] = ()
    constant: Number = Fraction(0)


@dataclass(frozen=True, init=False, eq=False)
class Theorem(Sealed):
    """A statement that is true. Its hypotheses are those that its proof has used.

    Attributes:
        ranges: The ends of ranges that the proof has used.
        proof: The certificates, or the theorems, that it was made from. Last come the lemmas
            that served as conditions.
        recurrence: Set by induction. The points of its state are then those after k steps.
    """

    statement: Statement
    ranges: frozenset[Condition]
    proof: tuple["Certificate | Theorem", ...]
    recurrence: Any


class Checker:
    """Checks the steps of one proof, and notes the hypotheses that they use.

    `lemmas` are theorems about numbers alone, which then count among the conditions.
    """

    def __init__(self, statement: Statement, find: Finder, lemmas: Sequence[Theorem] = ()) -> None:
        self.statement, self._lemmas = statement, lemmas
        self._used: set[Claim] = set()
        self._ranges: set[Condition] = set()
        self.conditions = statement.conditions(find, [t.statement.conclusion for t in lemmas])

    def require_defined(self, sums: Sequence[Sum]) -> None:
        """Every weight in the sums, and in the points that they are built on, has a value."""
        unknowns, letters = contents(sums)
        inner = [u.at for u in unknowns if u.at] + [x.of for x in letters if isinstance(x, Measure)]
        for weight in {weight for total in (*sums, *inner) for weight in total.values()}:
            self.conditions.require_defined(weight)
        minimizers = {u.of for u in unknowns if u.kind == "minimizer"}
        if minimizers - {self.statement.function if self.statement.has_minimizer else None}:
            raise Rejected("the function need not have a minimizer")

    def use(self, source: Source, granted: Sequence[Claim] = ()) -> Claim:
        """What a source says. A lemma may rest on the hypotheses, and on those `granted`."""
        if isinstance(source, Fact):
            self.require_defined(source.points)
            return Claim(
                fact(source.name, self.statement.function, self.conditions, *source.points)
            )
        if isinstance(source, Measure):
            self.require_defined([source.definition])
            return Claim(source.definition, "==")
        if isinstance(source, Claim):
            if source not in self.statement.hypotheses:
                raise Rejected("a hypothesis is not among those of the statement")
            self._used.add(source)
            return source
        ours, theirs = self.statement, source.theorem.statement
        if source.theorem.recurrence or theirs.function not in (None, ours.function):
            raise Rejected("a lemma is about another function, or about the steps of a method")
        if theirs.has_minimizer and not ours.has_minimizer:
            raise Rejected("a lemma needs a minimizer, which the function need not have")
        for point, x in source.points:
            self.require_defined([x])
            if point.kind != "point" or not lies_in(x, point.within, self.conditions):
                raise Rejected("only a free point can be replaced, and only within its set")
        claims = [*theirs.hypotheses, theirs.conclusion]
        if source.points:
            claims = [claim.after(Substitution({}, dict(source.points))) for claim in claims]
        for hypothesis in claims[:-1]:
            if hypothesis not in granted:
                self.use(hypothesis)
        self._ranges |= source.theorem.ranges
        return claims[-1]

    def check(self, certificate: Certificate, quantity: Sum, relation: str) -> None:
        """Raise `Rejected` unless the certificate shows that ``quantity relation 0``."""
        self.require_defined([vector for _, vector in certificate.squares])
        parts = [(weight, self.use(source)) for weight, source in certificate.sources]
        parts += [(weight, Claim(vector @ vector)) for weight, vector in certificate.squares]
        if certificate.constant:
            parts.append((certificate.constant, Claim(Sum({ONE: Fraction(1)}), ">")))
        for weight, claim in parts:
            self.conditions.require_defined(weight)
            if claim.relation != "==" and relation == "==":
                raise Rejected("an equality cannot rest on an inequality")
            if claim.relation != "==" and not self.conditions.shows(weight, ">="):
                raise Rejected("the sign of a weight is not known", weight)
            quantity = quantity - claim.quantity * weight
        if not all(self.conditions.shows(weight, "==") for weight in quantity.values()):
            raise Rejected("the certificate does not add up")
        positive = (weight for weight, claim in parts if claim.relation == ">")
        if relation == ">" and not any(self.conditions.shows(weight, ">") for weight in positive):
            raise Rejected("the sides may be equal")

    def _theorem(self, *proof: "Certificate | Theorem", recurrence: Any = None) -> Theorem:
        ranges = {c for letter in self.statement.contents[1] for c in range_of(letter)}
        further = self.conditions.used - ranges
        for lemma in self._lemmas:
            if condition_of(lemma.statement.conclusion) in further:
                self.use(Lemma(lemma))
                proof += (lemma,)
        hypotheses = self.statement.hypotheses
        used = tuple(h for h in hypotheses if h in self._used or condition_of(h) in further)
        statement = replace(self.statement, hypotheses=used)
        ends = frozenset(self._ranges | (ranges & self.conditions.used))
        return Theorem._made(statement, ends, proof, recurrence)


def by_certificate(
    statement: Statement,
    certificates: Sequence[Certificate],
    find: Finder,
    lemmas: Sequence[Theorem] = (),
) -> Theorem:
    """Check one certificate. An equality may also come with two, one for ≥ and one for ≤."""
    checker, claim = Checker(statement, find, lemmas), statement.conclusion
    checker.require_defined(claim.sums)
    if claim.relation == "==" and len(certificates) == 2:
        checker.check(certificates[0], claim.quantity, ">=")
        checker.check(certificates[1], -claim.quantity, ">=")
    elif len(certificates) == 1:
        checker.check(certificates[0], claim.quantity, claim.relation)
    else:
        raise Rejected("these certificates do not fit the relation")
    return checker._theorem(*certificates)


def cases_of(quantity: Sum) -> tuple[Claim, Claim]:
    """A scalar is positive, or it is not."""
    return Claim(quantity, ">"), Claim(-quantity, ">=")


def by_cases(
    statement: Statement,
    quantity: Sum,
    theorems: Sequence[Theorem],
    find: Finder,
    lemmas: Sequence[Theorem] = (),
) -> Theorem:
    """Join two theorems, each of which may assume one of the `cases_of` the quantity."""
    checker = Checker(statement, find, lemmas)
    checker.require_defined([quantity, *statement.conclusion.sums])
    for case, theorem in zip(cases_of(quantity), theorems, strict=True):
        if checker.use(Lemma(theorem), granted=[case]) != statement.conclusion:
            raise Rejected("a case has another conclusion")
    return checker._theorem(*theorems)
