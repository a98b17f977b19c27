"""Run a method on symbols."""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from optlib.symbolic._anyfunction import AnyFunction
from optlib.symbolic._symbols import Vector, refuse
from optlib.symbolic.kernel._numbers import NotCovered
from optlib.symbolic.worst._coverage import require_point, require_room

COVERED = "A worst case needs fixed steps: no line search and no adaptive restart"


class _Oracle:
    """The objective as a method sees it in the search: gradients, and the class's constants."""

    def __init__(self, f: AnyFunction) -> None:
        self._f, self.smoothness, self.strong_convexity = f, f.smoothness, f.strong_convexity
        if f.lipschitz is not None:
            self.lipschitz = f.lipschitz

    def grad(self, x: Any) -> Any:
        g = self._f.grad(x)
        require_point(x.terms)
        require_room(self._f.unknowns)
        return g

    def value(self, x: Any) -> NoReturn:
        refuse("f.value or f(x), as in a line search")

    __call__ = value

    def __getattr__(self, name: str) -> NoReturn:
        if name == "grads":
            refuse("f.grads, which takes an array of points (call f.grad on each point)")
        if name in ("minimizer", "lipschitz", "dimension"):
            refuse(f"f.{name}, which differs from one function of the class to the next")
        raise AttributeError(f"here f has grad, smoothness and strong_convexity, but no {name}")


def _next_state(iterates: Iterator[Any], step: int) -> Any:
    """What the method yields next. A refusal gets the number of the step."""
    try:
        return next(iterates)
    except StopIteration:
        raise ValueError(f"step {step}: the method stopped yielding points") from None
    except ValueError as error:
        # A projection that checks its argument may have reworded the refusal.
        refusal = error if isinstance(error, NotCovered) else error.__context__
        if not isinstance(refusal, NotCovered):
            raise
        raise NotCovered(f"step {step}: {refusal}. {COVERED}").with_traceback(
            error.__traceback__
        ) from None


def last_point(
    method: Callable[..., Any],
    f: AnyFunction,
    start: Vector,
    options: dict[str, Any],
    steps: int,
    output: str,
) -> Vector:
    """The point named `output` after `steps` steps."""
    iterates = method(_Oracle(f), start.copy(), **options)
    if not isinstance(iterates, Iterator):
        raise TypeError("a method must be a generator, which yields its points, or a Method")
    for step in range(steps + 1):
        state = _next_state(iterates, step)
        if not isinstance(state, dict):
            raise ValueError('a method must yield a dictionary of points, such as {"x": x}')
        if not isinstance(output, str) or output not in state:
            names = ", ".join(map(repr, state)) or "nothing"
            raise ValueError(f"output is {output!r}, but the method yields {names}")
    if not isinstance(state[output], Vector):
        raise ValueError(f"output must name a point, but {output!r} is {state[output]!r}")
    require_point(state[output].terms)
    if any(unknown.within not in (None, f.over) for unknown in f.unknowns):
        raise NotCovered(
            "the method projects on a set that worst_case was not given. There can be one set: "
            "pass it as in worst_case(method, onto=AnySet())"
        )
    return state[output]
