"""The places where an equation can be computed: the calls of a check, or the runs of a method."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from tools.printed.record import Case, Row, spread
from tools.printed.steps import Run

AT_STEPS, ON_RUNS, ELSEWHERE = range(3)  # where a recurrence would rather be computed, best first
MOST_RUNS = 4  # of one method in one cell


class Witness(NamedTuple):
    """Some cases that have the same variables."""

    source: str
    where: int
    method: str  # the name of the method that they follow, or ""
    cases: list[Case]

    @property
    def is_at_start(self) -> bool:
        """At the start of a run nothing has moved, so that any momentum would fit."""
        return all(case.step and case.step.case["k"] == 0 for case in self.cases)


def in_checks(rows: list[Row]) -> Iterator[Witness]:
    """One witness for each chain of a check, and for each method that the check follows."""
    seen: set[int] = set()
    for row in (row for row in rows if row.cases):
        if id(row.cases[0].variables) in seen:  # another row of the same chain
            continue
        seen.add(id(row.cases[0].variables))
        by_method = defaultdict(list)
        for case in row.cases:
            by_method[case.step.method.__name__ if case.step else ""].append(case)
        for method, cases in by_method.items():
            source = f"{row.source}, at the steps of {method}" if method else row.source
            yield Witness(source, AT_STEPS if method else ELSEWHERE, method, cases)


def on_runs(runs: list[Run], namespace: dict[str, Any], cell: str) -> Iterator[Witness]:
    """One witness for each method that a cell runs. It has no variables but the method's."""
    for method in dict.fromkeys(run.method for run in runs):
        own = spread([run for run in runs if run.method is method], lambda _: None)[:MOST_RUNS]
        steps = [step for run in own for step in run.first_steps()]
        cases = [Case(0, 0, ChainMap({}, {}), namespace, 0, False, step) for step in steps]
        yield Witness(f"{cell}, a run of {method.__name__}", ON_RUNS, method.__name__, cases)


def with_method(case: Case, points_first: bool) -> Case:
    """The case with what its method knows. The method's points may hide the check's own."""
    if case.step is None:
        return case
    *own, functions = case.variables.maps
    maps = [case.step.points, *own] if points_first else [*own, case.step.points]
    return replace(case, variables=ChainMap(*maps, case.step.constants, functions))
