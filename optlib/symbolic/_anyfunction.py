"""One symbol for all functions of a class, to prove or test an inequality on all of them."""

from typing import Any

from optlib.symbolic._formulas import is_formula
from optlib.symbolic._numbers import Exact, exact
from optlib.symbolic._path import current_path, signs_of
from optlib.symbolic._space import AnySet, Space
from optlib.symbolic._symbols import Scalar, Vector
from optlib.symbolic.kernel._facts import FunctionClass
from optlib.symbolic.worst._maximum import Maximum, maximum
from optlib.vectors import as_positive


def _constant(name: str) -> Any:
    def read(self: "AnyFunction") -> Any:
        given, path = self._constants[name], current_path()
        is_followed = path is not None and (path.of_method or is_formula(given))
        return exact(given) if is_followed and given is not None else given

    return property(read)


class AnyFunction(Space):
    """Any function with the given constants, in any dimension.

    It takes the place of an `Objective` in a formula. Its points can be added, scaled and passed to
    ``dot`` and ``sq``. A check on them is proved for the whole class, or it raises. For a proof,
    each constant is an exact number or a symbol, as from `any_number`. A line that speaks of
    `minimizer` is proved for the functions that have one.

    Args:
        smoothness: The Lipschitz constant of the gradient, or None for no such bound. Then `grad`
            of a convex function may be any subgradient.
        strong_convexity: The least curvature; 0 stands for all convex functions.
        convex: False adds the functions that are not convex.
        lipschitz: A bound on the norm of the gradient at the points of `over`, or None.
        over: An `AnySet` over which `minimizer` is least, or None for the whole space.

    Example:
        >>> from optlib import checks
        >>> from optlib.vectors import sq
        >>> f = AnyFunction(smoothness=1)
        >>> x = f.point()
        >>> g = f.grad(x)
        >>> checks.leq(f(x - g), f(x) - sq(g) / 2).lines[0].verdict
        'proved'
        >>> f.maximize(f(x - g) - (f(x) - 0.6 * sq(g)), normalization=sq(x - f.minimizer))
        maximum over the class: 0.1, to within 1e-07
    """

    def __init__(
        self,
        smoothness: Any = 1.0,
        strong_convexity: Any = 0.0,
        *,
        convex: bool = True,
        lipschitz: Any = None,
        over: AnySet | None = None,
    ) -> None:
        if over is not None and not isinstance(over, AnySet):
            raise TypeError(f"over must be an AnySet or None, not {over!r}")
        if convex not in (True, False):
            raise TypeError(f"convex must be True or False, not {convex!r}")
        super().__init__()
        self._constants = {
            "smoothness": smoothness if smoothness is None else _valid(smoothness, "smoothness"),
            "strong_convexity": _valid(strong_convexity, "strong_convexity", or_zero=True),
            "lipschitz": lipschitz if lipschitz is None else _valid(lipschitz, "lipschitz"),
        }
        beta, mu, bound = (exact(0 if c is None else c).value for c in self._constants.values())
        if mu and not convex:
            raise ValueError("a function with strong_convexity is convex: drop convex=False")
        if bound and over is None and signs_of(mu) == [1]:
            raise ValueError(
                "no strongly convex function has a bounded gradient: pass a set, over="
            )
        if beta and signs_of(mu - beta) == [1]:
            raise ValueError(
                f"strong_convexity ({strong_convexity}) cannot exceed smoothness ({smoothness})"
            )
        self._function: FunctionClass = FunctionClass(
            self._space, beta or None, mu, bound or None, convex, over
        )
        self._least, self.has_minimizer = self._function.minimizer, False

    smoothness = _constant("smoothness")
    strong_convexity = _constant("strong_convexity")
    lipschitz = _constant("lipschitz")
    convex = property(lambda self: self._function.convex)
    over = property(lambda self: self._function.over)

    @property
    def minimizer(self) -> Vector:
        """A point where the function is least."""
        self.has_minimizer = True
        return Vector(self, self._least.vector)

    def grad(self, x: Vector) -> Vector:
        """The gradient at a symbolic point."""
        terms = self._function.grad(self._place(x))
        return x._made(Vector, terms)

    def value(self, x: Vector) -> Scalar:
        """The value at a symbolic point. ``f(x)`` is the same."""
        terms = self._function.value(self._place(x))
        return x._made(Scalar, terms)

    __call__ = value

    def maximize(self, expression: Scalar, normalization: Scalar) -> Maximum:
        """The largest value of `expression` over the class, while `normalization` is at most 1.

        The inequality ``lhs <= rhs`` holds for the whole class if the maximum of ``lhs - rhs``
        is 0. A positive maximum comes with a function and points that violate it. This needs a
        convex class with numbers for its constants, and the extra ``worst-case``.

        Args:
            expression: A sum of multiples of values and inner products.
            normalization: An expression that keeps all free points in bounds, such as the sum of
                their squared distances from the minimizer. Scaling the function and the points
                scales both expressions alike, so this hides no violation, unless `expression` has
                a constant term or the class has a bound `lipschitz`.

        Raises:
            SolverError: The maximum is infinite, or the solve was inaccurate.
        """
        return maximum(self, expression, normalization)

    def __repr__(self) -> str:
        text = f"smoothness={self.smoothness}, strong_convexity={self.strong_convexity}"
        text += "" if self.convex else ", convex=False"
        text += "" if self.lipschitz is None else f", lipschitz={self.lipschitz}"
        text += "" if self.over is None else f", over={self.over}"
        return f"AnyFunction({text})"


def _valid(number: Any, name: str, or_zero: bool = False) -> Any:
    if not (is_formula(number) or isinstance(number, Exact)):
        return as_positive(number, name, or_zero)
    if min(signs_of(exact(number).value)) < (0 if or_zero else 1):
        raise ValueError(
            f"{name} must be {'non-negative' if or_zero else 'positive'} for all values of its "
            f"symbols, and {exact(number)} is not known to be. Give them ranges with any_number"
        )
    return number
