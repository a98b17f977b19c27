"""The worst that a method can do on any function of a class, and a function where it does."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Literal

from optlib._display import Table
from optlib.objective import Objective
from optlib.symbolic._anyfunction import AnyFunction
from optlib.symbolic._space import AnySet
from optlib.symbolic._symbols import Scalar, Vector
from optlib.symbolic.kernel._numbers import NotCovered
from optlib.symbolic.worst._coverage import require_covered
from optlib.symbolic.worst._instances import PROMISED, best_instance
from optlib.symbolic.worst._interpolation import Hull
from optlib.symbolic.worst._method import last_point
from optlib.symbolic.worst._semidefinite import SolverError, shown
from optlib.symbolic.worst._translation import Realization, Translation
from optlib.vectors import Array, as_positive, is_count, sq

MAX_STEPS = 50
SMALLEST = 1e-6  # for constants of 1; the solver's absolute error is up to about 1e-9
MEASURES = {
    "gap": "f({}) − f*",
    "squared_distance": "‖{} − x*‖²",
    "squared_gradient": "‖∇f({})‖²",
}

FINITE = (
    "The worst case of a fixed method is finite, so rounding is to blame: "
    "look for huge weights, as in a difference quotient of gradients"
)
MAYBE_INFINITE = (
    "On a set nothing bounds the gradient at x*, so the worst case may be infinite, as it is for "
    "the gap at the start and at any average that includes the start"
)


class WorstCase:
    """The result of `worst_case`. It prints, and shows in a notebook, as a table.

    Attributes:
        status: ``"accurate"`` if the value is good to 0.1% or better, by the solver's residuals.
            Otherwise ``"too small"`` for a value below 10⁻⁶ (for a class whose constant is 1), or
            ``"inaccurate"``.
        error: An estimate of the absolute error of the value, for the ``error=`` of a check.
            It never claims more than six digits.
    """

    def __init__(
        self, f: AnyFunction, goal: Scalar, bounds: list[Scalar], unit: float, about: dict[str, Any]
    ) -> None:
        self._unit, self._about = unit, about
        self._is_finite = f.over is None or f.lipschitz is not None
        self._translation = Translation(f._function, [scalar.terms for scalar in (goal, *bounds)])
        self._form = self._translation.form((goal / unit).terms)
        self._bounds = [self._translation.form(bound.terms) for bound in bounds]
        self._program = self._translation.program(self._bounds[0])
        try:
            self._found = found = self._program.maximize(self._form, self._bounds)
        except SolverError as error:
            raise SolverError(f"{error}. {FINITE if self._is_finite else MAYBE_INFINITE}") from None
        self.error = max(found.error, 1e-6 * found.value) * unit
        if found.value < SMALLEST and found.error < SMALLEST:
            self.status = "too small"
        elif found.error <= PROMISED * found.value:
            self.status = "accurate"
        else:
            self.status = "inaccurate"

    @property
    def ok(self) -> bool:
        """Whether the value can be trusted."""
        return self.status == "accurate"

    @property
    def value(self) -> float:
        """The worst case. Reading one that is not `ok` gives a `RuntimeWarning`."""
        if not self.ok:
            warnings.warn(f"this worst case is {self._verdict()}", RuntimeWarning, stacklevel=2)
        return max(self._found.value, 0) * self._unit

    @cached_property
    def _example(self) -> Realization:
        if not self.ok:
            raise SolverError(f"there is no function to show: the value is {self._verdict()}")
        instance = best_instance(self._program, self._form, self._bounds, self._found)
        return Realization(self._translation, instance, f"worst case of {self._about['method']}")

    @property
    def objective(self) -> Objective:
        """A function of the class on which a run from `x0` attains the value.

        It is least at the origin, over `onto` if there is a set. It is built on first use, which
        can take a few more solves.

        Raises:
            SolverError: The value is not `ok`, or no function reached it to 0.1%.
        """
        return self._example.objective

    @property
    def x0(self) -> Array:
        """The start that goes with `objective`. It lies on the first axis."""
        (start,) = self._example.points.values()
        return start.copy()

    @property
    def onto(self) -> Hull | None:
        """The set that goes with `objective`, or None if the method was given no `AnySet`."""
        return self._example.sets.get(self._translation.over)

    def _verdict(self) -> str:
        if self.status == "too small":
            return f"below {shown(SMALLEST * self._unit)}, too small to trust"
        if self.status == "inaccurate":
            unknown = "unknown" if self._is_finite else "unknown, and maybe infinite"
            return f"{unknown}: the solve was inaccurate"
        return shown(self._found.value * self._unit)

    def _table(self) -> Table:
        return Table([*self._about, "worst case"], [[*self._about.values(), self._verdict()]])

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()


def _measured(f: AnyFunction, measure: str, x: Vector) -> tuple[Scalar, float]:
    """The measure at `x`, and its natural unit at distance 1 from the minimizer."""
    slope = float(f.smoothness or f.lipschitz or 1)
    if measure == "gap":
        return f(x) - f(f.minimizer), slope
    if measure == "squared_gradient":
        return sq(f.grad(x)), slope**2
    return sq(x - f.minimizer), 1.0


def _check_arguments(method: Any, steps: Any, measure: Any) -> None:
    if not callable(method) or isinstance(method, Objective):
        raise TypeError("the first argument must be a method, such as methods.gradient_descent")
    if not is_count(steps):
        raise ValueError(f"steps must be a whole number, 0 or more, but it is {steps!r}")
    if int(steps) > MAX_STEPS:
        raise NotCovered(f"the worst-case search is limited to {MAX_STEPS} steps, not {steps}")
    if not isinstance(measure, str) or measure not in MEASURES:
        raise ValueError(f"measure must be {' or '.join(map(repr, MEASURES))}, not {measure!r}")


def _heading(method: Any, steps: int, f: AnyFunction) -> dict[str, Any]:
    """The columns that say which method ran on which class."""
    function = getattr(method, "func", method)  # a partial has no name of its own
    about = {"method": getattr(function, "__name__", "method"), "steps": steps}
    if f.smoothness is not None:
        about["smoothness"] = float(f.smoothness)
        about["strong convexity"] = float(f.strong_convexity)
    if f.lipschitz is not None:
        about["Lipschitz"] = float(f.lipschitz)
    if f.over is not None:
        about["set"] = "any"
    return about


def worst_case(
    method: Callable[..., Iterator[dict[str, Any]]],
    steps: int = 10,
    smoothness: Any = 1.0,
    strong_convexity: Any = 0.0,
    output: str = "x",
    *,
    measure: Literal["gap", "squared_distance", "squared_gradient"] = "gap",
    initial_gap: Any = None,
    lipschitz: Any = None,
    **options: Any,
) -> WorstCase:
    """The worst case of `method` over a class of convex functions, from ‖x₀ - x*‖ ≤ 1.

    The method runs once on symbols, and a semidefinite program does the rest. This needs the extra
    ``worst-case``. For a smooth class and a start at distance R, multiply the value by R².

    Args:
        method: A `Method` or a generator function, as for `optlib.run`. Its points must be fixed
            linear combinations of the start, the gradients and projections on an `AnySet`.
        steps: How many steps it takes, at most 50.
        smoothness: The Lipschitz constant of the gradient, or None for functions with kinks.
        strong_convexity: The least curvature; 0 stands for all convex functions.
        output: Which of the points that the method yields is measured.
        measure: ``"gap"`` for the value above the minimum, ``"squared_distance"`` from the
            minimizer, or ``"squared_gradient"``.
        initial_gap: A bound on the gap at the start, as in Lemma 8.1 of Part III, if there is one.
        lipschitz: A bound on the norm of the gradient, if there is one.
        **options: Passed on to the method. With ``onto=AnySet()`` the search covers every closed
            convex set that holds the start, and x* is the minimizer over the set.

    Raises:
        NotCovered: The method searches, compares or the like, or takes too many steps.
        SolverError: The worst case is infinite, or the solver failed altogether.

    Example:
        >>> from optlib import methods, run
        >>> worst = worst_case(methods.gradient_descent, steps=2)
        >>> round(worst.value, 6)
        0.1
        >>> trace = run(methods.gradient_descent, worst.objective, worst.x0, steps=2)
        >>> round(worst.objective(trace.x[-1]), 3)
        0.1
    """
    _check_arguments(method, steps, measure)
    named = getattr(method, "options", None) or inspect.signature(method).parameters
    if lipschitz is not None and "lipschitz" in named:
        options["lipschitz"] = lipschitz
        if smoothness is not None:
            lipschitz = None  # it is the method's own option, and says nothing of the class
    if smoothness is None and lipschitz is None:
        raise ValueError("with smoothness=None nothing bounds the gradient: pass lipschitz=")
    over = next((option for option in options.values() if isinstance(option, AnySet)), None)
    if over is not None and measure == "squared_gradient":
        raise ValueError("on a set the gradient need not vanish at x*: choose another measure")

    f = AnyFunction(smoothness, strong_convexity, lipschitz=lipschitz, over=over)
    start = f.point(within=over)
    goal, unit = _measured(f, measure, last_point(method, f, start, options, steps, output))
    bounds, about = [sq(start - f.minimizer)], _heading(method, steps, f)
    if initial_gap is not None:
        bounds.append((f(start) - f(f.minimizer)) / as_positive(initial_gap, "initial_gap"))
        about["initial gap"] = float(initial_gap)
    about["measure"] = MEASURES[measure].format(output)
    require_covered(f, [goal, *bounds])
    return WorstCase(f, goal, bounds, unit, about)
