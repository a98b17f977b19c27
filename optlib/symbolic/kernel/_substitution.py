"""Put terms in the place of free letters and free points."""

from collections.abc import Mapping
from fractions import Fraction

from optlib.symbolic.kernel._numbers import (
    Letter,
    Number,
    Power,
    Ratio,
    Root,
    evaluated,
    power,
    root,
)
from optlib.symbolic.kernel._terms import Measure, Product, Sum, Term, Unknown, Value


class Substitution:
    """Replaces the given letters and points, also inside gradients, projections and roots."""

    def __init__(self, numbers: Mapping[Letter, Number], points: Mapping[Unknown, Sum]) -> None:
        self._numbers, self._points = dict(numbers), dict(points)

    def number(self, number: Number) -> Number:
        if not isinstance(number, Ratio):
            return number
        values = [self._letter(letter) for letter in number.letters]
        if values == [letter.number for letter in number.letters]:
            return number
        return Fraction(1) * evaluated(number.above, values) / evaluated(number.below, values)

    def sum(self, total: Sum) -> Sum:
        parts = [self._term(term) * self.number(weight) for term, weight in total.items()]
        return Sum.of(item for part in parts for item in part.items())

    def _letter(self, letter: Letter) -> Number:
        if letter in self._numbers:
            return self._numbers[letter]
        if isinstance(letter, Root):
            return root(self.number(letter.base))
        if isinstance(letter, Power):
            return power(self.number(letter.base), self._letter(letter.exponent))
        if isinstance(letter, Measure):
            return Measure(self.sum(letter.of), letter.is_norm).number
        return letter.number

    def _term(self, term: Term) -> Sum:
        if isinstance(term, Value):
            return term.gradient.of.value(self.sum(term.gradient.at or Sum()))
        if isinstance(term, Product):
            return self._term(term.u) @ self._term(term.v)
        if not isinstance(term, Unknown):
            return Sum({term: Fraction(1)})
        if term not in self._points:
            if term.at is None:
                self._points[term] = term.vector
            elif term.kind == "gradient":
                self._points[term] = term.of.grad(self.sum(term.at))
            else:
                self._points[term] = term.space.image(self.sum(term.at), within=term.within).vector
        return self._points[term]
