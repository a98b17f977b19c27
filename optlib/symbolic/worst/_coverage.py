"""Refuse what has no worst case, or has one that the solver would get wrong."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from optlib.symbolic._symbols import MAX_VECTORS, Scalar
from optlib.symbolic.kernel._numbers import NotCovered
from optlib.symbolic.kernel._terms import Product, Sum, Unknown, Value, contents
from optlib.symbolic.worst._translation import as_float

ROUNDING = 1e-9  # weights that add up to this share of their size add up to nothing


def require_room(unknowns: Sequence[Unknown]) -> None:
    """Refuse more unknowns than the solver can take."""
    if len(unknowns) > MAX_VECTORS + 1:
        raise NotCovered(
            f"the worst-case search is limited to {MAX_VECTORS} free points, gradients and "
            "projections"
        )


def require_point(x: Sum) -> None:
    """Refuse a combination of points that moves with the origin."""
    total = sum(as_float(weight) for unknown, weight in x.items() if unknown.kind != "gradient")
    if abs(total - 1) > ROUNDING:
        raise NotCovered(
            f"the weights of the points in a combination add up to {total:.10g}, "
            "not to 1, so the result depends on where the origin is and has no worst case"
        )


def require_unshifted(expression: Scalar, name: str) -> None:
    """Refuse an expression that changes if all points, or all values, move by the same amount."""
    # For each unknown, the weights of its product with the shift. None stands for the values.
    changes: dict[Unknown | None, list[float]] = defaultdict(list)
    for term, weight in expression.terms.items():
        if isinstance(term, Value):
            changes[None].append(as_float(weight))
        elif isinstance(term, Product):
            for unknown, other in (term, reversed(term)):
                if other.kind != "gradient":
                    changes[unknown].append(as_float(weight))
    for weights in changes.values():
        if abs(sum(weights)) > ROUNDING * max(map(abs, weights)):
            raise NotCovered(
                f"the {name} changes when f is shifted, so nothing bounds it. Use differences, "
                "such as x - f.minimizer and f(x) - f(f.minimizer)"
            )


def _is_average_of_members(x: Sum, omega: object) -> bool:
    return all(u.within is omega and as_float(weight) > -ROUNDING for u, weight in x.items())


def require_covered(f: Any, expressions: list[Scalar]) -> None:
    """Refuse a class or a point for which the solver's conditions are not exact."""
    if not f.convex:
        raise NotCovered("the solver covers convex functions only")
    unknowns, _ = contents(expression.terms for expression in expressions)
    require_room(unknowns)
    is_bounded_on_set = f.lipschitz is not None and f.over is not None
    for unknown in unknowns:
        if unknown.at is None:
            continue
        require_point(unknown.at)
        needs_bound = is_bounded_on_set and unknown.kind == "gradient"
        if needs_bound and not _is_average_of_members(unknown.at, f.over):
            raise NotCovered(
                "lipschitz bounds the gradient on the set only, but f is asked about a point "
                "that may lie outside it. Project that point first"
            )
