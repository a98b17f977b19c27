"""Compare a printed line with the rows of the checks below it."""

from collections import ChainMap
from typing import Any, NamedTuple

import numpy as np

from tools.printed import reasons
from tools.printed.arithmetic import error_of, floats, rank
from tools.printed.claims import CONCLUSION, Claim
from tools.printed.displays import Step
from tools.printed.evaluate import Evaluator, Misshapen
from tools.printed.names import Names
from tools.printed.notation import Unreadable
from tools.printed.record import Case, Row

ROUNDING = 128  # two values agree within this many of their rounding errors
INFORMATIVE = 1000  # a side is evidence if it is this many tolerances away from zero
TERMS, FEWEST = 500, 8  # a line with sums or integrals stops after so many terms and cases
STACKED = (2, 1, 3)  # the ways to tell a sequence from its current term; see Names
LOST = "is lost in rounding in every case compared. Add a case where it is not"
SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "<": "<", ">": ">"}


class Fault(NamedTuple):
    """Why a line is not a row. Of several rows, the one with the most `progress` is reported."""

    progress: int
    text: str
    unreadable: bool = False
    inherited: bool = False


def variables_of(claim: Claim, case: Case) -> ChainMap[str, Any]:
    """The variables of the check, under those that the cell's "names" add."""
    added = {}
    for name, python in claim.settings.get("names", {}).items():
        try:
            added[name] = eval(python, case.namespace | dict(case.variables))
        except Exception as error:  # it may be meant for another check, so it counts only if used
            added[name] = Unreadable(f'reads `{name}` from "names" as `{python}`: {error!r}')
    return case.variables.new_child(added)


def agree(printed: Any, checked: Any, slack: Any) -> tuple[bool, bool]:
    """Whether two values are equal but for rounding, and whether that says anything."""
    a, b = floats(printed), floats(checked)
    if a.shape != b.shape and not any(c.ndim == 0 and c == 0 for c in (a, b)):
        return False, True
    tolerance = ROUNDING * (error_of(printed) + error_of(checked)) + slack
    if a.ndim or b.ndim:  # an entry that cancels has the error of the large ones
        tolerance = np.max(tolerance)
    clear = not b.any() or (np.abs(b) > INFORMATIVE * tolerance).any()
    return bool((np.abs(a - b) <= tolerance).all()), bool(clear)


def as_text(value: Any) -> str:
    return np.array2string(
        floats(value), threshold=4, edgeitems=2, formatter={"all": "{:.9g}".format}
    )


def _side_fault(claim: Claim, step: Step, row: Row, stacked: int) -> Fault | None:
    sides = [(tex, "right") for tex in step.right] + [(tex, "left") for tex in step.left[::-1]]
    if step.inherits and claim.above and claim.above.exempt:
        sides.pop()
    if not row.cases:
        return Fault(1, "is checked on symbols only. Give the check some cases too", True)
    informative, terms = False, 0
    for count, case in enumerate(row.cases, 1):
        names = Names(variables_of(claim, case), stacked)
        evaluate, clear = Evaluator(names, case.wrapped), []
        for n, (tex, side) in enumerate(sides):
            inherited = step.inherits and n == len(step.left + step.right) - 1
            checked = getattr(case, side)
            try:
                with np.errstate(all="ignore"):
                    value = evaluate(tex)
                    same, evidence = agree(value, checked, case.slack)
            except Exception as error:
                return Fault(2 + 2 * n, unreadable(error, tex, names), True, inherited)
            if not same:
                text = f"differs on the {side}: `{tex}` is {as_text(value)}, but the check has "
                text += f"{as_text(checked)}{case.where}{reading(names)}"
                return Fault(2 + 2 * n + (rank(value) == rank(checked)), text, False, inherited)
            clear.append(evidence)
        informative, terms = informative or all(clear), terms + evaluate.terms
        if informative and terms > TERMS and count >= FEWEST:
            break
    if not informative:
        return Fault(50, LOST)
    return None


def unreadable(error: Exception, tex: str, names: Names) -> str:
    """Why `tex` has no value. The check's own functions may have raised the error."""
    if isinstance(error, Misshapen):
        return f"{error} in `{tex}`{reading(names)}"
    if isinstance(error, Unreadable):
        return str(error)
    return f"cannot be computed: `{tex}` gives {error!r}{reading(names)}"


def reading(names: Names) -> str:
    read = [
        f"{tex} as `{python}`" for tex, python in names.read.items() if tex.strip("\\") != python
    ]
    return f" (it reads {', '.join(read)})" if read else ""


def row_faults(claim: Claim, step: Step, row: Row) -> list[Fault]:
    """Every way in which the printed step is not this row."""
    faults = []
    if step.relation != row.relation:
        text = f"prints {SIGNS[step.relation]}, but the check has {SIGNS[row.relation]}"
        faults.append(Fault(0, text))
    if not reasons.agree(claim.reason, row.reason):
        text = f'gives the reason "{reasons.in_unicode(claim.reason)}", but the check says '
        faults.append(Fault(0, f'{text}"{row.reason}". Use the same words in both'))
    if claim.exempt:
        return faults
    readings = []
    for stacked in STACKED:
        if (fault := _side_fault(claim, step, row, stacked)) is None:
            return faults
        readings.append(fault)
    return [*faults, max(readings, key=lambda fault: fault.progress)]


def candidates(claim: Claim, step: Step, rows: list[Row]) -> list[Row]:
    """A numbered line is the row of its number. Any other may be any row, or a run of rows."""
    if claim.numbered:
        return [row for row in rows if row.label == claim.label]
    fitting = [row for row in rows if row.relation == step.relation or is_meant(claim, row)]
    return sorted(fitting, key=lambda row: not is_meant(claim, row))


def is_meant(claim: Claim, row: Row) -> bool:
    """Was this row written for this claim? Only then is a difference between them worth telling."""
    if claim.kind == CONCLUSION:
        return bool(row.label) and row.label in ("rate", claim.label, claim.statement)
    return row.label == claim.label


def distance(faults: list[Fault]) -> tuple[int, int]:
    """The key by which the nearest of several rows is chosen."""
    return len(faults), -max(fault.progress for fault in faults)
