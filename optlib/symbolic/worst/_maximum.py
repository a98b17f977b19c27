"""The largest value of an expression over a class, and a function on which it is reached."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from html import escape
from typing import Any

from optlib._display import rounded
from optlib.objective import Objective
from optlib.symbolic._symbols import Scalar, Vector
from optlib.symbolic.worst._coverage import require_covered, require_unshifted
from optlib.symbolic.worst._instances import best_instance
from optlib.symbolic.worst._interpolation import Hull
from optlib.symbolic.worst._semidefinite import SolverError
from optlib.symbolic.worst._translation import Realization, Translation
from optlib.vectors import Array

ACCURACY = 1e-7  # the best claimed for a maximum, relative to its largest coefficient


@dataclass(frozen=True)
class Maximum:
    """The largest value of an expression over all functions of a class.

    It is a solver's result in floating point, not a proof. A positive maximum comes with a function
    and points that reach it to 0.1%: see `objective` and `at`. They are built on first use, and
    raise `SolverError` if there are none.

    Attributes:
        value: The maximum that the solver found.
        error: Its accuracy, rounded up to a power of ten. A smaller violation would go unseen.
    """

    value: float
    error: float
    _realize: Callable[[], Realization] | None = field(default=None, compare=False)

    def _example(self) -> Realization:
        if self._realize is None or self.value <= self.error:
            raise SolverError("there is no function to show: the maximum is not above its error")
        return self._realize()

    @property
    def objective(self) -> Objective:
        """A function of the class, least at the origin, on which the expression is `value`."""
        return self._example().objective

    @property
    def points(self) -> list[Array]:
        """The free points that the two expressions use, in the order in which they were made."""
        return [x.copy() for x in self._example().points.values()]

    @property
    def sets(self) -> dict[Any, Hull]:
        """The set that takes the place of each `AnySet`."""
        return dict(self._example().sets)

    def at(self, symbol: Any) -> Any:
        """What a symbolic point, gradient or number is on `objective`: an array or a float."""
        if not isinstance(symbol, Scalar | Vector):
            raise TypeError(f"at takes a symbolic point or number, not {symbol!r}")
        return self._example().at(symbol.terms, isinstance(symbol, Vector))

    def __getstate__(self) -> dict[str, Any]:
        return {"value": self.value, "error": self.error}  # symbols are not pickled

    def __repr__(self) -> str:
        text, within = "0", self.error
        if abs(self.value) > self.error:  # all the digits that the error vouches for, up to five
            digits = math.floor(math.log10(abs(self.value) / self.error) + 1e-3)
            digits = max(1, min(digits, 5))
            text = rounded(self.value, digits)
            if abs(float(text) - self.value) > self.error / 2:  # then the rounding counts
                within = max(within, 10.0 ** (math.floor(math.log10(abs(self.value))) + 1 - digits))
        return f"maximum over the class: {text}, to within {within:.0e}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"


def maximum(f: Any, expression: Any, normalization: Any) -> Maximum:
    """See `AnyFunction.maximize`."""
    named = {"expression": expression, "normalization": normalization}
    for name, scalar in named.items():
        if not isinstance(scalar, Scalar) or scalar.owner is not f:
            raise TypeError(
                f"the {name} must be built from the values and inner products of this function, "
                f"but it is {scalar!r}"
            )
    translation = Translation(f._function, [expression.terms, normalization.terms])
    form, bound = translation.form(expression.terms), translation.form(normalization.terms)
    require_covered(f, [expression, normalization])
    for name, scalar in named.items():
        require_unshifted(scalar, name)
    constant = translation.constant(expression.terms)
    if translation.constant(normalization.terms):
        raise ValueError("the normalization is held to at most 1, and takes no constant term")
    if not bound.any():
        raise ValueError("the normalization is zero, so it bounds nothing")

    program = translation.program(bound)
    # Without a bound on the gradient everything scales alike, and the solver may choose the size.
    size = program.scale(bound) if f.lipschitz is None else 1.0
    found = program.maximize(form, [bound / size])
    scale = program.scale(form) or size
    if found.error > 1000 * ACCURACY * scale:
        raise SolverError(
            "the solver did not reach its accuracy; does the normalization bound every point?"
        )

    @cache
    def realize() -> Realization:
        instance = best_instance(program, form, [bound / size], found, constant * size)
        return Realization(translation, instance.divided(math.sqrt(size)), "counterexample")

    error = max(found.error, ACCURACY * scale) / size
    error = 10.0 ** math.ceil(math.log10(error) - 1e-9)
    return Maximum(found.value / size + constant, error, realize)
