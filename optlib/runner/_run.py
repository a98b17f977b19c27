"""The function `run`: it checks its arguments, drives a method, and explains a failure."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, Literal

import numpy as np

from optlib.objective import CONSTANTS, Objective
from optlib.runner._errors import Diverged, RunError
from optlib.runner._meter import Meter
from optlib.runner._recorder import Recorder
from optlib.runner._resources import Progress, require_room
from optlib.runner._trace import Trace
from optlib.vectors import Array, as_count, as_positive, is_count


class _Watched:
    """The objective as a method sees it: its gradients are counted, and its constants noted."""

    def __init__(self, meter: Meter, exact: bool) -> None:
        self._f, self._exact = meter.f, exact
        self.constants_read: dict[str, Any] = {}
        self.grad, self.note_constraint = meter.grad, meter.confine

    def grads(self, points: Any) -> Array:
        return self._f.each_row(self.grad, points)

    def __call__(self, x: Any) -> Any:
        return self._f(x)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._f, name)
        if name in CONSTANTS:
            self.constants_read[name] = value
            if self._exact and isinstance(value, int):
                return Fraction(value)  # 1 / smoothness must not become a float
        return value


def _explained(error: Exception, read: dict[str, Any], k: int) -> Exception:
    """Name the step and the cause of an error that came out of a method."""
    if isinstance(error, RunError | MemoryError):
        return error
    if not isinstance(error, ArithmeticError | TypeError | ValueError):
        error.add_note(f"This happened in step {k} of the run.")
        return error
    if isinstance(error, OverflowError):
        return Diverged("the run diverged: a number overflowed; try a shorter step", k)
    met_none = isinstance(error, TypeError) and (
        "NoneType" in str(error) or "not None" in str(error)
    )
    for name, value in read.items():
        if value is None and met_none:
            cause = f"the method needs the objective's {name}, which is missing (None)"
            return RunError(f"{cause}; give it to Objective", k)
        if name == "smoothness" and value == 0 and isinstance(error, ZeroDivisionError):
            return RunError("the method divides by smoothness, which is 0", k)
    return RunError(str(error), k)


def run(
    method: Callable[..., Iterator[dict[str, Any]]],
    f: Objective,
    x0: Any,
    steps: int = 50,
    *,
    tolerance: float | None = None,
    keep: Literal["all", "last"] | int = "all",
    progress: bool = False,
    on_divergence: Literal["raise", "stop"] = "raise",
    **options: Any,
) -> Trace:
    """Run `method` on `f` from `x0`, and record the points that it yields.

    Args:
        method: A `Method`, such as `optlib.methods.gradient_descent`, or a generator function.
        f: The objective.
        x0: The start: a number, a list or an array. It is not changed. If it holds a `Fraction`,
            the run is exact for as long as `f` and the options bring in no float.
        steps: How many steps to take. The trace has one more row than this.
        tolerance: Stop early, at an ``x`` whose gradient has at most this norm; see
            ``trace.converged``. To save work, ``x`` is tested only once a gradient that the method
            itself asked for is that small, so the run may take a step more than it had to.
            If the method has a set ``onto``, then ``x`` must lie in it, and the gradient mapping
            (x - project(x - η∇f(x)))/η takes the place of the gradient. η is ``step`` if that is
            a number, and otherwise 1 / smoothness if that is known, but never more than 1.
        keep: ``"all"`` rows, the ``"last"`` row, or a number k for every k-th row and the last.
        progress: Show the step and the norm of the gradient on standard error, once a second.
        on_divergence: ``"stop"`` returns the steps before a divergence instead of raising.
        **options: Passed on to the method.

    Raises:
        RunError: A wrong shape, a NaN or a missing constant, with the step where it showed.
        Diverged: The points overflowed, or grew by a factor of 10¹² while `f` rose.
        MemoryError: The trace would not fit. This is found before the first step.

    Example:
        >>> from optlib import methods
        >>> f = Objective(lambda x: x @ x / 2, lambda x: x)
        >>> run(methods.gradient_descent, f, [8], steps=3, step=0.5).x.ravel().tolist()
        [8.0, 4.0, 2.0, 1.0]
    """
    if not callable(method) or isinstance(method, Objective):
        raise TypeError("the first argument must be a method, such as methods.gradient_descent")
    if not isinstance(f, Objective):
        raise TypeError("f must be an Objective: wrap your functions as Objective(value, grad)")
    steps = as_count(steps, "steps")
    if keep not in ("all", "last") and not is_count(keep, 1):
        raise ValueError(f'keep must be "all", "last" or a whole number above 0, not {keep!r}')
    if tolerance is not None:
        tolerance = as_positive(tolerance, "tolerance", or_zero=True)
    if on_divergence not in ("raise", "stop"):
        raise ValueError(f'on_divergence must be "raise" or "stop", not {on_divergence!r}')
    x0 = f.as_point(x0, "the start x0 (step 0)")
    exact = x0.dtype == object
    every = {"all": 1, "last": 0}[keep] if isinstance(keep, str) else int(keep)
    all_options = method.keywords | options if isinstance(method, partial) else options
    meter = Meter(f)
    if "onto" in all_options:
        meter.confine(all_options["onto"], all_options.get("step"))
    watched, recorder = _Watched(meter, exact), Recorder(meter, exact, steps, every)
    require_room(recorder.capacity, x0.size)  # before the method waits for a costly constant
    iterates = method(watched, x0, **options)
    if not isinstance(iterates, Iterator):
        raise TypeError("a method must be a generator, which yields its points, or a Method")

    line = Progress(steps) if progress else None

    def done(k: int) -> bool:
        if line is not None and line.due():
            line.show(k, meter.last_norm())
        return tolerance is not None and recorder.within(tolerance, always=k in (0, steps))

    diverged = converged = False
    with np.errstate(all="ignore"):  # the recorder reports an overflow, with its step
        try:
            converged = recorder.record(
                iterates, done if progress or tolerance is not None else None
            )
        except Exception as error:
            failure = _explained(error, watched.constants_read, recorder.step + 1)
            diverged = isinstance(failure, Diverged) and failure.step > 0
            if not (diverged and on_divergence == "stop"):
                raise failure from (error.__cause__ if failure is error else error)
        finally:
            if line is not None:
                line.show(max(recorder.step, 0), meter.last_norm(), end="\n")
    return recorder.trace(diverged, converged)
