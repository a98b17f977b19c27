"""Let the semidefinite solver suggest facts and weights, where it is installed."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import scipy

from optlib.symbolic.kernel._numbers import Number
from optlib.symbolic.kernel._terms import ONE, Product, Sum, Term, Unknown, Value, unknowns_of
from optlib.symbolic.search._weights import Row, eliminated, rows_of
from optlib.symbolic.worst._semidefinite import solved
from optlib.vectors import Array

SMALL = 1e-5  # a weight or an eigenvalue below this share of the largest is taken for 0
MOST_UNKNOWNS = 12


def _matrices(columns: Sequence[Sum]) -> tuple[list[Unknown | None], Array, Array]:
    """For each column, the matrix of its inner products and constant, and the row of its values."""
    terms = list(dict.fromkeys(term for column in columns for term in column))
    vectors = dict.fromkeys(u for term in terms if isinstance(term, Product) for u in term)
    axes: list[Unknown | None] = [*vectors, *([None] if ONE in terms else [])]
    grams = np.zeros((len(columns), len(axes), len(axes)))
    for gram, column in zip(grams, columns, strict=True):
        for term in (term for term in column if not isinstance(term, Value)):
            i, j = map(axes.index, unknowns_of(term) or (None, None))
            gram[i, j] += float(column[term]) / 2  # type: ignore[arg-type]
            gram[j, i] += float(column[term]) / 2  # type: ignore[arg-type]
    values = [[float(c.get(t, 0)) for t in terms if isinstance(t, Value)] for c in columns]  # type: ignore[arg-type]
    return axes, grams, np.array(values)


def suggested(columns: Sequence[Sum], price: float) -> Array | None:
    """Weights that leave a sum of squares of column 0, in floats. A `price` keeps them few."""
    axes, grams, values = _matrices(columns)
    if not 0 < len(axes) <= MOST_UNKNOWNS or len(columns) == 1:
        return None
    i, j = np.tril_indices(len(axes))
    triangles, count = grams[:, i, j] * np.where(i == j, 1, np.sqrt(2)), len(columns) - 1
    A = np.vstack([values[1:].T, -np.eye(count), triangles[1:].T])
    b = np.concatenate([values[0], np.zeros(count), triangles[0]])
    cost = price * (1 + np.arange(count) / count)
    found = solved(cost, scipy.sparse.csc_array(A), b, (values.shape[1], count, len(axes)))
    weights = np.array(found.x)
    if "Infeasible" in str(found.status) or not np.isfinite(weights).all():
        return None
    return np.where(weights > SMALL * weights.max(), weights, 0)


def without_units(columns: Sequence[Sum], beta: Number) -> tuple[list[Sum], list[Number]] | None:
    """Rational columns and their units, if all letters go when values and gradients are over β."""

    def unit_of(term: Term) -> Number:
        return beta ** sum(u.kind == "gradient" for u in unknowns_of(term))

    scaled = [Sum({term: w * unit_of(term) for term, w in c.items()}) for c in columns]
    units = [next((w for term, w in c.items() if term != ONE), Fraction(1)) for c in scaled]
    units = [
        unit / Fraction(unit.above.LC, unit.below.LC)
        if not isinstance(unit, Fraction)
        else Fraction(1)
        for unit in units
    ]
    scaled = [column * (1 / unit) for column, unit in zip(scaled, units, strict=True)]
    constants = [c[ONE] for c in scaled if not isinstance(c.get(ONE, Fraction(0)), Fraction)]
    for column in scaled if constants else []:
        if ONE in column:
            column[ONE] = column[ONE] / constants[0]
    is_rational = all(isinstance(w, Fraction) for column in scaled for w in column.values())
    return (scaled, units) if is_rational else None


def rounded_weights(columns: Sequence[Sum]) -> list[Number] | None:
    """Exact weights for rational columns.

    The solver's weights lie in the middle of those that work, so what is left vanishes only along
    the directions where it must. Those are rounded first, and then imposed exactly.
    """
    weights = suggested(columns, price=0)
    if weights is None:
        return None
    axes, grams, _ = _matrices(columns)
    sizes, directions = np.linalg.eigh(grams[0] - np.tensordot(weights, grams[1:], 1))
    flat = directions[:, sizes < SMALL * max(np.abs(grams[0]).max(), sizes[-1])].T
    if len(flat):
        leading = scipy.linalg.qr(flat, pivoting=True)[2][: len(flat)]
        flat = np.linalg.solve(flat[:, leading], flat)
    terms = list(dict.fromkeys(term for column in columns for term in column))
    rows = rows_of(columns, terms, Fraction(1))
    zeros: list[Row] = [rows[term] for term in terms if isinstance(term, Value)]
    zeros += [rows[k] for k, weight in enumerate(weights, 1) if not weight]
    for direction in flat:
        along = {
            u: Fraction(t).limit_denominator(300) for u, t in zip(axes, direction, strict=True)
        }
        for u in axes:  # row u of the matrix, times the direction
            zero = np.zeros(len(columns), dtype=object)
            for term in (term for term in terms if not isinstance(term, Value)):
                a, b = unknowns_of(term) or (None, None)
                zero += np.array(rows[term]) * ((a is u) * along[b] + (b is u) * along[a])
            zeros.append(list(zero))
    zeros += [
        [-Fraction(round(weight * 10**4), 10**4), *rows[k][1:]]
        for k, weight in enumerate(weights, 1)
    ]
    system = {k: rows[k] for k in range(1, len(columns))} | {-1 - n: z for n, z in enumerate(zeros)}
    for n in range(len(zeros)):
        zero = system.pop(-1 - n)
        if pivots := [k for k in range(1, len(columns)) if zero[k]]:
            system = eliminated(system, zero, max(pivots, key=lambda k: abs(zero[k])))  # type: ignore[arg-type, assignment]
    return [Fraction(system[k][0]) for k in range(1, len(columns))]
