"""Find weights for a few facts, so that what is left of a quantity is a sum of squares.

The terms that must cancel give equations, which usually fix the weights; if not, one more is
guessed. All this runs on decimals, at one value of the letters. Equations that work there are
solved again with the letters in.
"""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from optlib.symbolic._algebra import NEGLIGIBLE
from optlib.symbolic.kernel._numbers import Number
from optlib.symbolic.kernel._terms import ONE, Product, Sum, Term, Unknown, Value
from optlib.symbolic.search._choices import is_square

Row = list[Any]  # c₀ + c₁w₁ + c₂w₂ + ..., a quantity that depends on the weights w
Rows = dict[Term | int, Row]  # each term of what is left; the key k holds weight k itself


class Equation(NamedTuple):
    """Solve for weight `pivot` so that `term` cancels, or is where `best` makes most room.

    `best` is a fact k and the vectors u, v of the term. The room is ‖u‖²‖v‖² - ⟨u, v⟩².
    """

    term: Any
    pivot: int
    best: tuple[int, Unknown, Unknown] | None = None

    def target(self, columns: Sequence[Sum]) -> Any:
        if self.best is None:
            return 0
        k, u, v = self.best
        return 2 * columns[k][Product(u, u)] * columns[0][Product(v, v)] / columns[k][self.term]


def rows_of(columns: Sequence[Sum], terms: Sequence[Term], unit: Any) -> Rows:
    """The terms of column 0 minus the weighted other columns."""
    rows: Rows = {t: [columns[0].get(t, 0), *(-c.get(t, 0) for c in columns[1:])] for t in terms}
    for k in range(1, len(columns)):
        rows[k] = [unit * (j == k) for j in range(len(columns))]
    return rows


def eliminated(rows: Rows, zero: Row, pivot: int) -> Rows:
    """The rows without weight `pivot`, given that the quantity `zero` vanishes."""
    zero = [entry / zero[pivot] if entry else 0 for entry in zero]
    return {
        key: [_cleaned(a - row[pivot] * b) if b else a for a, b in zip(row, zero, strict=True)]
        if row[pivot]
        else row
        for key, row in rows.items()
    }


def _cleaned(entry: Any) -> Any:
    return 0 if isinstance(entry, Decimal) and abs(entry) < NEGLIGIBLE else entry


def _imposed(rows: Rows, equation: Equation, columns: Sequence[Sum]) -> Rows:
    first, *rest = rows[equation.term]
    return eliminated(rows, [first - equation.target(columns), *rest], equation.pivot)


def solutions(columns: Sequence[Sum]) -> Iterator[list[Equation] | None]:
    """Lists of equations that give working weights, with None for each dead end on the way."""
    terms = list(dict.fromkeys(term for column in columns for term in column))
    return _solutions(rows_of(columns, terms, Decimal(1)), columns, [])


def _solutions(
    rows: Rows, columns: Sequence[Sum], equations: list[Equation]
) -> Iterator[list[Equation] | None]:
    weights = [rows[k] for k in range(1, len(columns))]
    left = {term: row for term, row in rows.items() if not isinstance(term, int) and any(row)}
    free = [term for term, row in left.items() if any(row[1:])]
    forced = [
        term
        for term in left
        if isinstance(term, Value)
        or (isinstance(term, Product) and any(Product(u, u) not in left for u in term))
    ]
    negative = [term for term, row in left.items() if is_square(term) and row[0] < 0]
    if any(w[0] <= 0 and not any(w[1:]) for w in weights) or not {*forced, *negative} <= set(free):
        yield None
    elif not free:
        squares, rest = completed(Sum({term: row[0] for term, row in left.items()}), _decimal_sum)
        works = all(weight > 0 for weight, _ in squares) and rest.keys() <= {ONE}
        yield equations if works and not any(any(w[1:]) for w in weights) else None
    else:
        for term, best in [(forced[0], None)] if forced else _guesses(free, columns):
            pivot = next(k for k in range(1, len(columns)) if rows[term][k])
            equation = Equation(term, pivot, best)
            yield from _solutions(
                _imposed(rows, equation, columns), columns, [*equations, equation]
            )


def _guesses(free: list[Any], columns: Sequence[Sum]) -> Iterator[tuple[Any, Any]]:
    """Cancel a square; leave the most room in one; cancel an inner product."""
    products = [term for term in free if not is_square(term)]
    yield from ((term, None) for term in free if is_square(term))
    for term in products:
        for u, v in (term, reversed(term)):
            if Product(v, v) not in free and Product(v, v) in columns[0]:
                for k, fact in enumerate(columns[1:], 1):
                    if term in fact and Product(u, u) in fact:
                        yield term, (k, u, v)
    yield from ((term, None) for term in products)


def exact_weights(columns: Sequence[Sum], equations: Sequence[Equation]) -> list[Number]:
    """The weights that the same equations give with the letters in."""
    rows = rows_of(columns, [equation.term for equation in equations], Fraction(1))
    for equation in equations:
        rows = _imposed(rows, equation, columns)
    return [Fraction(0) + rows[k][0] for k in range(1, len(columns))]


def _decimal_sum(total: Sum) -> Sum:
    return Sum({term: weight for term, weight in total.items() if _cleaned(weight)})


def _rank(square: Product) -> tuple[bool, int]:
    return square.u.kind == "minimizer", square.u.index


def completed(
    total: Sum, cleaned: Callable[[Sum], Sum], is_safe: Callable[[Any], bool] = bool
) -> tuple[list[tuple[Any, Sum]], Sum]:
    """Complete one square after another, which is an LDLᵀ factorization. Also what is left.

    `cleaned` drops the terms that vanish. A square whose weight `is_safe` to divide by goes first.
    """
    squares, rest = [], cleaned(total)
    while pivots := sorted((t for t in rest if t != ONE and is_square(t)), key=_rank):
        pivot = next((term for term in pivots if is_safe(rest[term])), pivots[0])
        u, weight = pivot.u, rest[pivot]
        row = {t: w for t, w in rest.items() if isinstance(t, Product) and u in t and t != pivot}
        others = Sum({t.v if t.u is u else t.u: w / weight / 2 for t, w in row.items()})
        squares.append((weight, Sum({u: weight / weight, **others})))
        rest = Sum({t: w for t, w in rest.items() if t != pivot and t not in row})
        rest = cleaned(rest - (others * weight) @ others)
    return squares, rest
