"""What a method knows at one step of a run: its points, before and after, and its options."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from optlib.checks._report import Report
from optlib.checks._sampling import Check
from optlib.checks._steps import cases_on, listed, method_of
from optlib.checks._verify import pieces_of
from optlib.checks._walk import Walk
from optlib.methods._method import Method, WithDefaults

LETTERS = {"step": ("eta", "alpha"), "momentum": ("beta",)}  # how the book prints two options
FIRST_STEPS = 4


class MethodStep:
    """One step of a run. `case` is what a check at that step may ask for."""

    def __init__(self, method: Method, case: Mapping[str, Any]) -> None:
        self.method, self.case = method, case

    @cached_property
    def points(self) -> dict[str, Any]:
        """The method's points and numbers: `x` now, `x_next` a step later, `x_0` at the start."""
        walk, k = Walk(self.method, self.case), self.case["k"]
        state = {name: self.case[name] for name in walk.steps.first}
        known = walk.case(None, k, state)
        own = {*state, *walk.steps.shown(k, state)}
        return {
            name: x
            for name, x in known.items()
            if name.removesuffix("_next").removesuffix("_0") in own
        }

    @cached_property
    def constants(self) -> dict[str, Any]:
        """The function, the count, and the step size and momentum that the method has now."""
        method, f, k = self.method, self.case["f"], self.case["k"]
        options = {name: x for name, x in self.case.items() if name in method.options}
        if isinstance(method, WithDefaults):
            options = method._fill(f, self.case["x_0"], **options)
        constants = {"f": f, Walk(method, self.case).steps.counter: k}
        for name in LETTERS.keys() & options.keys():
            option = options[name]
            constants |= dict.fromkeys(LETTERS[name], option(k) if callable(option) else option)
        return constants


def steps_of(
    method: Any, check: Check, runs: Any, for_all: Any, first: int, last: int | None
) -> list[MethodStep]:
    """The steps of some runs, as `checks.at_every_step` takes them."""
    method, fixed = method_of(method)
    runs = listed(runs, {**fixed, **next(iter(pieces_of(for_all)), {})})
    return [MethodStep(method, case) for case in cases_on(method, check, runs, first, last)]


class Run(NamedTuple):
    """A call of `optlib.run`. `entries` holds ``f``, ``x_0`` and the options."""

    method: Method
    entries: dict[str, Any]
    steps: int

    def first_steps(self) -> list[MethodStep]:
        last = min(self.steps - 1, FIRST_STEPS)
        return steps_of(self.method, lambda: Report(()), self.entries, None, 0, last)
