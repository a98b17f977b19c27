"""A function to minimize, together with what is known about it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from types import FunctionType
from typing import Any, Literal
from weakref import WeakSet

import numpy as np
from numpy import ndarray

from optlib import _user_functions
from optlib._containers import (
    column_labels,
    entry_labels,
    plain_array,
    plain_number,
    require_same_order,
)
from optlib.vectors import EPS, Array, as_count, as_point, as_positive

CONSTANTS = ("smoothness", "strong_convexity", "lipschitz", "minimizer")
FLOAT = np.dtype(float)
_TIDY: WeakSet[Any] = WeakSet()


def tidy(grad: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Vouch that `grad` leaves its argument alone and returns a new float array of its shape.

    An `Objective` then spares it two copies and a check. Only for use within optlib.
    """
    _TIDY.add(grad)
    return grad


@dataclass(frozen=True)
class NoMinimizer:
    """What a search for a minimizer returns in place of a point.

    Attributes:
        reason: Why there is no point.
        exists: False if there is no minimizer, True if there is one that was not found, and None if
            the search could not tell.
    """

    reason: str
    exists: bool | None


NOT_GIVEN = NoMinimizer("not given", exists=None)


class Objective:
    """A function, its gradient and its constants.

    The constants are claims. Nothing here tests them against the function: the checks do that.
    A constant that is costly to find may be given as a function of no arguments, which is called
    once, on first use.

    Args:
        value: Maps a point, a one-dimensional array, to a number.
        grad: Maps a point to the gradient there (to a subgradient, at a kink). Pass True if
            `value` returns the pair of both, as for SciPy's ``jac=True``.
        smoothness: A Lipschitz constant of the gradient, or None if none is known.
        strong_convexity: A lower bound on the curvature; 0 claims nothing.
        lipschitz: A bound on the norm of the gradient, or None if none is known.
        minimizer: A point where the function is least, or None if none is known. If it holds a
            `Fraction`, points made of integers are read as fractions too.
        name: What tables and figures call the function.
        dimension: The number of variables, if it is fixed. Points are checked against it.

    Example:
        >>> f = Objective(lambda x: x @ x / 2, lambda x: x, smoothness=1, minimizer=[0, 0])
        >>> f.value([3, 4])
        12.5
    """

    # A problem that is built from data notes here what the data knew.
    _labels: list[Any] | None = None  # the names of the variables
    _eps = EPS  # the relative rounding error in the Hessian

    def __init__(
        self,
        value: Callable[[Array], Any],
        grad: Callable[[Array], Any] | Literal[True],
        smoothness: Any = None,
        strong_convexity: Any = 0.0,
        lipschitz: Any = None,
        minimizer: Any = None,
        *,
        name: str = "f",
        dimension: int | None = None,
    ) -> None:
        if grad is True:
            value, grad = _user_functions.split(value)
        for argument, function in (("value", value), ("grad", grad)):
            if not callable(function):
                raise TypeError(f"{argument} must be a function of the point, not {function!r}")
        self._value, self._grad = value, grad
        self._tidy = isinstance(grad, FunctionType) and grad in _TIDY
        if dimension is not None:  # 3.0 will do for 3
            dimension = plain_number(dimension)
            dimension = as_count(dimension if dimension % 1 else int(dimension), "dimension", 1)
        self.name, self.dimension = name, dimension
        given = zip(CONSTANTS, (smoothness, strong_convexity, lipschitz, minimizer), strict=True)
        self._given = {key: cache(c) if callable(c) else c for key, c in given}
        for key, constant in self._given.items():
            if not callable(constant):
                self._given[key] = getattr(self, key)  # a bad constant is refused now
        if not callable(minimizer) and self.minimizer is not None:
            self.dimension = self.minimizer.size
        known = not (smoothness is None or callable(smoothness) or callable(strong_convexity))
        if known and self.strong_convexity > self.smoothness:
            raise ValueError(
                f"strong_convexity ({strong_convexity}) cannot exceed smoothness ({smoothness})"
            )

    def _constant(self, key: str) -> Any:
        constant = self._given[key]
        constant = constant() if callable(constant) else constant
        if isinstance(constant, NoMinimizer) and constant.exists is not False:
            message = f"the minimizer of {self.name} was not found: {constant.reason}"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        if constant is None or isinstance(constant, NoMinimizer):
            return None
        if key != "minimizer":
            return as_positive(constant, key, or_zero=True)
        point = self.as_point(constant, key)
        point.flags.writeable = False
        return point

    @cached_property
    def smoothness(self) -> Any:
        """A Lipschitz constant of the gradient, or None."""
        return self._constant("smoothness")

    @cached_property
    def strong_convexity(self) -> Any:
        """A lower bound on the curvature; 0 claims nothing."""
        return self._constant("strong_convexity") or 0.0

    @cached_property
    def lipschitz(self) -> Any:
        """A bound on the norm of the gradient, or None."""
        return self._constant("lipschitz")

    @cached_property
    def minimizer(self) -> Any:
        """A point where the function is least, or None; `has_minimizer` tells which None."""
        return self._constant("minimizer")

    @property
    def has_minimizer(self) -> bool | None:
        """True if a minimizer exists, found or not; False if there is none; None if unknown."""
        if self.minimizer is not None:
            return True
        if self._no_minimizer.exists is None and self.strong_convexity > 0:
            return True
        return self._no_minimizer.exists

    @property
    def why_no_minimizer(self) -> str:
        """Why `minimizer` is None, or "" if it is a point."""
        return self._no_minimizer.reason if self.minimizer is None else ""

    @property
    def _no_minimizer(self) -> NoMinimizer:
        search = self._given["minimizer"]
        answer = search() if callable(search) else None
        return answer if isinstance(answer, NoMinimizer) else NOT_GIVEN

    def as_point(self, x: Any, name: str = "the point") -> Array:
        """`x` as a vector that fits this function. An error calls it by `name`."""
        require_same_order(entry_labels(x), name, self._labels, "the data's columns")
        return as_point(x, name, self.dimension)

    def _point(self, x: Any) -> Array:
        # Always a copy, so that a function that writes to its argument harms no one.
        if type(x) is ndarray and x.dtype is FLOAT and x.shape == (self.dimension or x.size,):
            return x.copy()
        point = self.as_point(x)
        exact = getattr(self._given["minimizer"], "dtype", None) == np.dtype(object)
        if exact and np.asarray(x).dtype.kind in "iu":
            return np.array([Fraction(int(entry)) for entry in np.ravel(x)])
        return point

    def value(self, x: Any) -> Any:
        """The value at one point."""
        return _user_functions.as_value(_user_functions.call(self._value, self._point(x)))

    def grad(self, x: Any) -> Array:
        """The gradient at one point, in an array of its own."""
        if type(x) is ndarray and x.dtype is FLOAT and x.shape == (self.dimension or x.size,):
            if self._tidy:
                return self._grad(x)
            x = x.copy()  # as in _point, which would cost a call in every step of a run
        else:
            x = self._point(x)
        try:
            g = self._grad(x)
        except TypeError as error:
            g = _user_functions.call_on_number(self._grad, x, error)
        if type(g) is ndarray and g.dtype is FLOAT and g.shape == x.shape:
            return g.copy()  # the function may use its output buffer again
        return _user_functions.as_gradient(g, x)

    def __call__(self, x: Any) -> Any:
        """The value at a point, or the values at a stack of points, one to a row."""
        return self.each_row(self.value, x)

    def grads(self, points: Any) -> Array:
        """The gradients at a stack of points, one to a row."""
        return self.each_row(self.grad, points)

    def each_row(self, function: Callable[[Any], Any], points: Any) -> Any:
        """Apply `function` to a point, or to each point of a stack."""
        if np.ndim(points) < 2:
            return function(points)
        require_same_order(column_labels(points), "the stack", self._labels, "the data's columns")
        rows = points if isinstance(points, list | tuple) else plain_array(points)
        return np.array([self.each_row(function, row) for row in rows])

    def replace(self, **changes: Any) -> "Objective":
        """A copy with other arguments, such as ``f.replace(smoothness=f.smoothness / 2)``."""
        functions = {"value": self._value, "grad": self._grad}
        rest = {"name": self.name, "dimension": self.dimension}
        copy = Objective(**{**functions, **self._given, **rest, **changes})
        copy._labels, copy._eps = self._labels, self._eps
        if "minimizer" in changes:
            labels = entry_labels(changes["minimizer"])
            require_same_order(labels, "minimizer", self._labels, "the data's columns")
        return copy

    def __repr__(self) -> str:
        return f"<Objective {self.name}>"


def gap(f: Any, x: Any) -> Any:
    """f(x) - f(x*), for an objective that knows a minimizer, or for a symbolic function."""
    if f.minimizer is None:
        raise ValueError(f"the gap needs a minimizer, and none is known for {f.name}")
    return f(x) - f(f.minimizer)
