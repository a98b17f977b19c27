"""Check a line at the steps of a method: on its runs, and from any state, by its own step."""

import inspect
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from optlib.checks._report import Report
from optlib.checks._sampling import Case, Check
from optlib.checks._symbolic_cases import followed, holds_symbols, require_symbols
from optlib.checks._verify import pieces_of, proofs_on, table
from optlib.methods._method import Method, State
from optlib.objective import Objective
from optlib.symbolic._anyfunction import AnyFunction
from optlib.symbolic._formulas import new_letter
from optlib.symbolic._numbers import Exact, is_number
from optlib.symbolic._path import Path, following
from optlib.symbolic._space import AnySet
from optlib.symbolic._symbols import Vector
from optlib.symbolic.kernel._facts import lies_in
from optlib.symbolic.kernel._numbers import Bound, Free, NotCovered
from optlib.symbolic.kernel._terms import Sum, constant
from optlib.symbolic.kernel._theorems import Claim, Statement
from optlib.symbolic.search._signs import SignFinder
from optlib.vectors import as_count

Runs = Iterable[Objective | Case]


class Walk:
    """A method on one case of ``f``, ``x_0`` and constants, which may be numbers or symbols."""

    def __init__(self, method: Method, entries: Case) -> None:
        options = {name: x for name, x in entries.items() if name in method.options}
        self.entries, self.steps = entries, method.bind(entries["f"], entries["x_0"], **options)
        # The count is of the same kind as the points, so that (k - 1)/(k + 2) is exact if they are.
        x_0 = entries["x_0"]
        is_symbolic = isinstance(x_0, Vector)
        self.zero = Exact(Fraction(0)) if is_symbolic else Fraction(0) if x_0.dtype == object else 0

    def states(self) -> Iterator[tuple[Any, State]]:
        """The count and the state, at the start and after each step."""
        k, state = self.zero, self._exact(self.steps.first)
        while True:
            yield k, state
            k, state = k + 1, self.after(k, state)

    def state(self, count: int) -> tuple[Any, State]:
        """The count and the state after so many steps."""
        return next(islice(self.states(), count, None))

    def _now(self, k: Any, state: State) -> State:
        state = {name: x.copy() if hasattr(x, "T") else x for name, x in state.items()}
        return state | self.steps.shown(k, state)

    def after(self, k: Any, state: State) -> State:
        """The state one step later."""
        return self._exact(self.steps.advanced(k, self._now(k, state)))

    def _exact(self, state: State) -> State:
        return dict(followed(state, exactly=True)) if isinstance(self.zero, Exact) else state

    def case(self, check: Check, k: Any, state: State) -> Case:
        """All that a check may ask for at step k."""
        case = {f"{name}_0": x for name, x in self._exact(self.steps.first).items()}
        case |= {**self.entries, **self._now(k, state), "k": k, self.steps.counter: k}
        if any(name.endswith("_next") for name in inspect.signature(check).parameters):
            later = self._now(k + 1, self.after(k, state))
            case |= {f"{name}_next": x for name, x in later.items()}
        return case


def method_of(method: object) -> tuple[Method, Case]:
    """A method, and the options that a `partial` has fixed."""
    fixed = method.keywords if isinstance(method, partial) else {}
    method = method.func if isinstance(method, partial) else method
    if not isinstance(method, Method):
        raise TypeError(
            f"this needs a Method, which shows its step, not {method!r}. Write a generator as "
            "methods.Method(start, step)"
        )
    return method, fixed


def symbols_of(for_all: Case | None) -> dict[str, Any]:
    """A symbolic case, with a free start ``x_0`` if it has none."""
    if not isinstance(for_all, Mapping):
        raise TypeError(f"for_all must be a dictionary, such as dict(f=f), not {for_all!r}")
    require_symbols([for_all], [])
    if not isinstance(f := for_all.get("f"), AnyFunction):
        raise TypeError("for_all needs an AnyFunction as f, as in dict(f=AnyFunction(L))")
    sets = [f.over, *(x for x in for_all.values() if isinstance(x, AnySet))]
    return {"x_0": f.point(within=next(filter(None, sets), None)), **for_all}


def cases_on(
    method: Method, check: Check, runs: Runs, shared: Case, first: int, steps: int
) -> list[Case]:
    """A case for each step of each run, from step `first` on. A run is a function, or a case."""
    cases = []
    for run in [runs] if isinstance(runs, Objective | Mapping) else runs:
        entries = {name: x for name, x in shared.items() if not holds_symbols(x)}
        entries |= run if isinstance(run, Mapping) else {"f": run}
        if not isinstance(f := entries.get("f"), Objective):
            raise TypeError(f"a run must be an Objective, or a dictionary with one as f: {run!r}")
        if "x_0" not in entries and f.dimension is None:
            raise ValueError(f"{f.name} has no dimension, so its run needs a start x_0")
        entries["x_0"] = f.as_point(entries.get("x_0", np.full(f.dimension or 1, 3.0)), "x_0")
        last = first if steps == 0 else as_count(entries.pop("steps", steps), "steps")
        walk = Walk(method, entries)
        cases += [walk.case(check, *now) for now in islice(walk.states(), first, last + 1)]
    return cases


@dataclass(frozen=True)
class AnyStep:
    """A free count from `since` on, and a free state.

    A point of the state is taken to lie in a set if it starts there, and no step takes it out.
    """

    counter: Free
    name: str
    state: State

    @staticmethod
    def of(walk: Walk, since: int) -> "AnyStep":
        f, name = walk.entries["f"], walk.steps.counter
        counter = new_letter(name, Bound(Fraction(since), False), whole=True)
        _, first = walk.state(since)
        sets = {name: _set_of(x, counter) for name, x in first.items() if isinstance(x, Vector)}
        for entry, x in first.items():
            if not (entry in sets or is_number(x)):
                raise NotCovered(
                    f"the state may hold points and plain numbers, but {entry} is {x!r}"
                )
        numbers = {n: Exact(new_letter(n).number) for n in first if n not in sets}
        while True:
            state = {n: f.point(within=sets[n]) if n in sets else numbers[n] for n in first}
            state |= {n: x for n, x in walk.entries.items() if n in state}
            bound = [n for n in sets if sets[n]]
            later = walk.after(Exact(counter.number), state) if bound else {}
            if not (leaving := [n for n in bound if _set_of(later[n], counter) is not sets[n]]):
                return AnyStep(counter, name, state)
            sets |= dict.fromkeys(leaving)


def _set_of(x: Vector, counter: Free) -> Any:
    """The set that a point is known to lie in, or None."""
    omega = next((unknown.within for unknown in x.terms), None)
    sums = ("", x.terms), ("", constant(counter.number))
    conditions = Statement(Claim(Sum()), arguments=sums).conditions(SignFinder())
    return omega if lies_in(x.terms, omega, conditions) else None


def at_every_step(
    method: Method,
    check: Check,
    runs: Runs = (),
    for_all: Case | Sequence[Case] | None = None,
    *,
    since: int = 0,
    steps: int = 20,
    sampled: Collection[str] = (),
) -> Report:
    """Run `check` at each step of some runs, and prove it for a step from any state.

    The check may take ``f``, the start ``x_0``, the count ``k``, any constant of the case, and each
    point or number of the method. With ``_next`` after its name, that is the one a step later.

    Args:
        method: A `optlib.methods.Method`.
        check: A function of one case, as for `verify`.
        runs: Objectives, or dictionaries of ``f``, ``x_0``, ``steps``, options and constants. The
            start is (3, ..., 3) unless one is given.
        for_all: The same in symbols, such as ``dict(f=AnyFunction(L), step=eta)``, or a list of
            such cases. The runs share its entries that are no symbols. An entry that names a number
            of the state gives its range.
        since: The first step that is checked.
        steps: The last step of a run.
        sampled: As for `verify`.

    Example:
        >>> from optlib import checks, examples, methods
        >>> from optlib.symbolic import AnyFunction, any_number
        >>> def descends(f, x, x_next):
        ...     return checks.leq(f(x_next), f(x))
        >>> f = AnyFunction(any_number("beta", above=0))
        >>> runs = examples.usual()
        >>> at_every_step(methods.gradient_descent, descends, runs, dict(f=f)).lines[0].verdict
        'proved'
    """
    method, fixed = method_of(method)
    since, pieces, provers = as_count(since, "since"), pieces_of(for_all), []
    for piece in pieces:
        symbols = {**fixed, **symbols_of(piece)}
        with following(Path(symbols["f"]._function, of_method=True)):
            step = AnyStep.of(Walk(method, followed(symbols, exactly=True)), since)
        symbols |= {step.name: Exact(step.counter.number), **step.state}

        def completed(case: Case, step: AnyStep = step) -> Case:
            return Walk(method, case).case(check, case[step.name], {n: case[n] for n in step.state})

        provers.append(partial(proofs_on, check, symbols, completed=completed))
    shared = {**fixed, **(pieces[0] if pieces else {})}
    cases = cases_on(method, check, runs, shared, since, as_count(steps, "steps", 1))
    return table(check, cases, provers, sampled)


def at_first_step(
    method: Method,
    check: Check,
    runs: Runs = (),
    for_all: Case | Sequence[Case] | None = None,
    *,
    sampled: Collection[str] = (),
) -> Report:
    """The same as `at_every_step`, for the start alone: k = 0, and ``x_next`` is the first move."""
    method, fixed = method_of(method)

    def completed(case: Case) -> Case:
        walk = Walk(method, case)
        return walk.case(check, *walk.state(0))

    pieces = [{**fixed, **symbols_of(piece)} for piece in pieces_of(for_all)]
    provers = [partial(proofs_on, check, piece, completed=completed) for piece in pieces]
    cases = cases_on(method, check, runs, pieces[0] if pieces else fixed, 0, 0)
    return table(check, cases, provers, sampled)
