"""Misprint a line in every small way, and see whether the comparison notices."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optlib.checks._rounding import tracked
from tools.printed.arithmetic import floats
from tools.printed.claims import Claim
from tools.printed.displays import Step
from tools.printed.equations import Equation
from tools.printed.evaluate import Evaluator
from tools.printed.match import STACKED, agree, candidates, row_faults, variables_of
from tools.printed.names import Names
from tools.printed.record import Case, Row

BY_VALUE, BY_NAME = "caught by their value", "caught as unreadable"
IDENTICAL, EXCUSED, SURVIVED = "the same formula", "the same, for a stated reason", "not caught"
INDEX = "[ijkrstmnNKT]"
DRAWS = 24


class Misprint(NamedTuple):
    name: str  # such as "3: sign 2", the second change of a sign in line 3
    tex: str
    step: Step


def changes(tex: str) -> Iterator[tuple[str, str]]:
    """Each kind of change, with the expression that it gives."""

    def put(found: re.Match[str], text: str) -> str:
        return tex[: found.start()] + text + tex[found.end() :]

    for found in re.finditer(r"(?<!\^)[+-]", tex):
        yield "sign", put(found, "-" if found[0] == "+" else "+")
    for found in re.finditer(r"\d", tex):
        yield "constant", put(found, str(int(found[0]) + 1 if found[0] != "9" else 8))
    for found in re.finditer(rf"(?<!\\sum)(?<!\\max)(?<!\\min)([_^])({INDEX}|\{{{INDEX}\}})", tex):
        for shift in ("+1", "-1"):
            yield "index", put(found, f"{found[1]}{{{found[2].strip('{}')}{shift}}}")
    for found in re.finditer(rf"([_^]\{{{INDEX}) *[+-] *1\}}", tex):
        yield "index", put(found, found[1] + "}")
    for found in re.finditer(
        rf"(?:\\[lg]eq? |=){INDEX}(?=\}})", tex
    ):  # the limit in \sum_{j \le i}
        yield "index", put(found, found[0] + "+1")
    for found in re.finditer(r"\^\+", tex):
        yield "index", put(found, "")


def misprints(claim: Claim) -> Iterator[tuple[int, Misprint]]:
    """Each misprint of a line, with the place of the step that it changes."""
    counts: Counter[str] = Counter()
    for n, step in enumerate(claim.steps):
        for side in ("left", "right"):
            run = getattr(step, side)
            shared = side == "left" and n > 0 and claim.steps[n - 1].right == run
            for k, tex in enumerate(run):
                if shared or (side == "left" and k == 0 and step.inherits):
                    continue
                for kind, changed in changes(tex):
                    counts[kind] += 1
                    new = (*run[:k], changed, *run[k + 1 :])
                    wrong = replace(step, left=new) if side == "left" else replace(step, right=new)
                    yield n, Misprint(f"{claim.label}: {kind} {counts[kind]}", changed, wrong)


class Generic(Evaluator):
    """Give each symbol, and each value of each function, an unrelated random value.

    Two expressions that then agree are the same formula, whatever the check's cases are.
    """

    def __init__(self, names: Names, wrapped: bool, seed: int) -> None:
        super().__init__(names, wrapped)
        self.true, self.random = Evaluator(names, wrapped), np.random.default_rng(seed)
        self.drawn: dict[str, Any] = {}
        self.indices: set[str] = set()

    def series(self, sign: str, scripts: Any, body: Any) -> Any:
        if isinstance(total := super().series(sign, scripts, body), int):
            raise ValueError("an empty sum shows nothing of its terms")
        return total

    def index(self, tex: str) -> Any:
        """An index keeps its value, so a change to one is never taken for the same formula."""
        self.indices.add(tex)
        self.true.bound = self.bound
        return self.true(tex)

    def leaf(self, value: Any, *identity: Any) -> Any:
        key = repr(
            [part if isinstance(part, str) else floats(part).round(9).tolist() for part in identity]
        )
        shape = floats(value).shape
        draw = self.random.normal(size=shape) if shape else np.exp(self.random.normal())
        return self.drawn.setdefault(key, tracked(draw))


def is_identity(claim: Claim, step: Step, wrong: Step, cases: list[Case]) -> bool:
    """Do the step and its misprint agree for all values of their symbols?"""
    pairs = zip(step.left + step.right, wrong.left + wrong.right, strict=True)
    [(tex, changed)] = [(a, b) for a, b in pairs if a != b]
    agreed = 0
    for seed in range(DRAWS):
        case = cases[seed % len(cases)]
        generic = Generic(Names(variables_of(claim, case), STACKED[0]), case.wrapped, seed)
        try:
            with np.errstate(all="ignore"):
                a, indices = generic(tex), generic.indices.copy()
                b = generic(changed)
        except Exception:  # such as a function of the check that refuses a random point
            return False
        if generic.indices != indices:
            return False
        if np.isfinite(floats(a)).all() or np.isfinite(floats(b)).all():
            if not agree(a, b, 0)[0]:
                return False
            agreed += 1
    return agreed >= DRAWS // 4


def fates(claim: Claim, n: int, rows: list[Row]) -> Iterator[tuple[Misprint, str]]:
    """What becomes of each misprint of step `n`, which is one of `rows`."""
    step = claim.steps[n]
    rows = candidates(claim, step, rows)
    own = next(row for row in rows if not row_faults(claim, step, row))
    for misprint in (misprint for at, misprint in misprints(claim) if at == n):
        faults = row_faults(claim, misprint.step, own)
        if faults and all(row_faults(claim, misprint.step, row) for row in rows if row is not own):
            yield misprint, BY_NAME if faults[-1].unreadable else BY_VALUE
        else:
            yield misprint, _passed(claim, step, misprint, own.cases)


def fate_in(equation: Equation, misprint: Misprint, wrong: Equation) -> str:
    """What has become of a misprint of an equation, after both have met all their witnesses."""
    if wrong.fault or wrong.witness is None:
        return BY_VALUE if wrong.witness else BY_NAME
    return _passed(equation.claim, equation.step, misprint, wrong.cases_of(wrong.witness))


def _passed(claim: Claim, step: Step, misprint: Misprint, cases: list[Case]) -> str:
    if is_identity(claim, step, misprint.step, cases):
        return IDENTICAL
    return EXCUSED if misprint.name in claim.settings.get("same", {}) else SURVIVED
