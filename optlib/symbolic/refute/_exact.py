"""Look for an exact counterexample among a few functions of one variable.

All are least at 0, and every set is an interval around 0. The arithmetic is on fractions.
"""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction

from optlib.objective import Objective
from optlib.sets import Box
from optlib.symbolic._algebra import Values, value_at
from optlib.symbolic.kernel._facts import FunctionClass
from optlib.symbolic.kernel._numbers import Letter
from optlib.symbolic.kernel._terms import Measure, Product, Sum, Term, Unknown, Value
from optlib.symbolic.kernel._theorems import Claim, Statement
from optlib.symbolic.refute._example import Example, plain_values

POINTS = [Fraction(n) for n in (1, -1, 0, 2, -2, 3, 10, "1/2", "-3/2")]
Curve = Callable[[Fraction], tuple[Fraction, Fraction]]  # the value and the slope at a point
Constants = tuple[Fraction | None, Fraction, Fraction | None]  # β, μ, and the bound on the slope


def _huber(mu: Fraction, L: Fraction, c: Fraction) -> Curve:
    """The curvature is L between -c and c, and μ beyond."""

    def curve(t: Fraction) -> tuple[Fraction, Fraction]:
        inside = max(-c, min(t, c))
        return mu * t * t / 2 + (L - mu) * inside * (t - inside / 2), mu * t + (L - mu) * inside

    return curve


def _well(L: Fraction) -> Curve:
    """The curvature is L up to |t| = 1, then -L up to 2, and 0 beyond."""

    def curve(t: Fraction) -> tuple[Fraction, Fraction]:
        near, far = _huber(Fraction(0), L, Fraction(1))(t), _huber(Fraction(0), L, Fraction(2))(t)
        return 2 * near[0] - far[0], 2 * near[1] - far[1]

    return curve


def _constants(f: FunctionClass | None, values: Values) -> Constants:
    if f is None:
        return Fraction(1), Fraction(0), None
    beta, bound = (value_at(c, values) if c else None for c in (f.smoothness, f.lipschitz))
    return beta, value_at(f.strong_convexity, values), bound


def _curves(constants: Constants, convex: bool) -> Iterator[tuple[str, Curve]]:
    """Members of the class, with their names."""
    beta, mu, bound = constants
    for L in [mu + 1, mu + 100] if beta is None else [beta]:
        if bound is not None:
            if mu == 0:
                name = f"the Huber function of curvature {L} and slope {bound}"
                yield name, _huber(mu, L, bound / L)
            continue
        for c in (L, mu, (L + mu) / 2):
            yield f"the parabola of curvature {c}", _huber(c, c, Fraction(0))
        yield (
            f"the function of curvature {L} for |x| < 1 and {mu} beyond",
            _huber(mu, L, Fraction(1)),
        )
        if not convex:
            yield f"the function of curvature {L} for |x| < 1, −{L} up to 2 and 0 beyond", _well(L)


class _Line(Values):
    """The values of letters and sums on one curve. It draws the free points that it needs."""

    def __init__(self, values: Values, curve: Curve, rng: random.Random) -> None:
        super().__init__(values)
        self.exact, self.curve, self._rng = values.exact, curve, rng
        self.vectors: dict[Unknown, Fraction] = {}

    def __missing__(self, letter: Letter) -> Fraction:
        if isinstance(letter, Measure):
            return abs(self.at(letter.of)) if letter.is_norm else self.at(letter.of)
        return super().__missing__(letter)

    def at(self, total: Sum, is_vector: bool = False) -> Fraction:
        return sum((value_at(w, self) * self._term(t) for t, w in total.items()), Fraction(0))

    def _term(self, term: Term) -> Fraction:
        if isinstance(term, Value):
            return self.curve(self.at(term.gradient.at or Sum()))[0]
        if isinstance(term, Product):
            return self._term(term.u) * self._term(term.v)
        if not isinstance(term, Unknown):
            return Fraction(1)
        if term not in self.vectors:
            t = self._rng.choice(POINTS) if term.kind == "point" else self.at(term.at or Sum())
            if term.kind == "gradient":
                t = self.curve(t)[1]
            elif term.within is not None:
                t = max(Fraction(-1), min(t, Fraction(1)))
            self.vectors[term] = t
        return self.vectors[term]

    def holds(self, claim: Claim) -> bool:
        for number in claim.defined:
            value_at(number, self)  # it raises if the number has no value
        return self.meet(self.at(claim.quantity), claim.relation)

    def example(self, name: str, constants: Constants, statement: Statement) -> Example:
        unknowns, curve = statement.contents[0], self.curve
        f = Objective(
            lambda x: curve(x[0])[0], lambda x: [curve(x[0])[1]], *constants, [Fraction(0)]
        )
        points = {u: self._term(u) for u in unknowns if u.kind == "point"}
        sets = {u.within: Box(Fraction(-1), Fraction(1)) for u in unknowns if u.within}
        words = f" on {name}" if any(u.kind == "gradient" for u in unknowns) else ""
        return Example(words, self, points, self.at, f, sets, is_exact=True)


def counterexamples(statement: Statement, trials: int) -> Iterator[Example]:
    """Cases where the hypotheses hold and the conclusion does not."""
    f, claim, rng = statement.function, statement.conclusion, random.Random(0)
    for values in plain_values(statement, trials):
        constants = _constants(f, values)
        for name, curve in _curves(constants, convex=f is None or f.convex):
            line = _Line(values, curve, rng)
            try:
                if line.holds(claim) or not all(map(line.holds, statement.hypotheses)):
                    continue
                if line.exact or not line.meet(line.at(claim.quantity), "=="):
                    yield line.example(name, constants, statement)
            except (ArithmeticError, KeyError):
                continue
