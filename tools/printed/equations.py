"""Hold an equation with no row against the first check, or method, that has all its symbols."""

import re
from collections.abc import Sequence

import numpy as np

from optlib import methods
from tools.printed.claims import RECURRENCE, Claim
from tools.printed.displays import Step
from tools.printed.evaluate import Evaluator
from tools.printed.match import (
    FEWEST,
    LOST,
    STACKED,
    TERMS,
    Fault,
    agree,
    as_text,
    reading,
    unreadable,
    variables_of,
)
from tools.printed.names import Names
from tools.printed.record import Case
from tools.printed.witnesses import AT_STEPS, ON_RUNS, Witness, with_method

METHODS = sorted(
    (name for name, x in vars(methods).items() if isinstance(x, methods.Method)),
    key=len,
    reverse=True,
)


class Equation:
    """An equation, or a misprint of one, on its way through the cells below it.

    The first witness that can compute it decides. Were any witness enough, a wrong formula could
    pass on some special one. For a recurrence, a check at the steps of
    a method goes before a run of one, and a run before any other check.
    """

    def __init__(self, claim: Claim, step: Step) -> None:
        self.claim, self.step = claim, step
        remark = re.sub(r"[ -]", "_", claim.reason.lower())
        # If the words beside it name a method of the package, no other is a witness.
        self.method = next((name for name in METHODS if name in remark), "")
        self.witness: Witness | None = None
        self.fault: Fault | None = Fault(-1, "has no check below it", unreadable=True)

    @property
    def settled(self) -> bool:
        """No later witness can change the verdict."""
        return not self._prefers(AT_STEPS)

    def _prefers(self, where: int) -> bool:
        if self.claim.kind != RECURRENCE:
            return self.witness is None and where != ON_RUNS
        return self.witness is None or where < self.witness.where

    def _accepts(self, witness: Witness) -> bool:
        if self.claim.kind == RECURRENCE and witness.is_at_start:
            return False
        return self._prefers(witness.where) and self.method in ("", witness.method)

    def meet(self, witnesses: Sequence[Witness]) -> None:
        for witness in witnesses:
            if not self._accepts(witness):
                continue
            fault = self._fault(witness)
            fault = fault and fault._replace(text=f"{fault.text} [{witness.source}]")
            if fault is None or not fault.unreadable:
                self.witness, self.fault = witness, fault
            elif self.witness is None and self.fault and fault.progress > self.fault.progress:
                self.fault = fault

    def cases_of(self, witness: Witness) -> list[Case]:
        return [with_method(case, self.claim.kind == RECURRENCE) for case in witness.cases]

    def _fault(self, witness: Witness) -> Fault | None:
        faults = []
        # A point of a method is the current term, and never a sequence of numbers.
        for stacked in STACKED[:1] if witness.method else STACKED:
            if (fault := self._fault_as_read(witness, stacked)) is None:
                return None
            faults.append(fault)
        return max(faults, key=lambda fault: (not fault.unreadable, fault.progress))

    def _fault_as_read(self, witness: Witness, stacked: int) -> Fault | None:
        informative, terms, sides = False, 0, self.step.left + self.step.right
        for count, case in enumerate(witness.cases, 1):
            case = with_method(case, self.claim.kind == RECURRENCE)
            names = Names(variables_of(self.claim, case), stacked)
            evaluate, values = Evaluator(names, case.wrapped), []
            for tex in sides:
                try:
                    with np.errstate(all="ignore"):
                        values.append(evaluate(tex))
                        same, clear = agree(values[-1], values[0], np.max(case.slack))
                except Exception as error:
                    return Fault(len(names.read), unreadable(error, tex, names), True)
                if not same:
                    text = f"is false: `{sides[0]}` is {as_text(values[0])}, but `{tex}` is "
                    return Fault(0, f"{text}{as_text(values[-1])}{case.where}{reading(names)}")
            informative, terms = informative or clear or sides[-1] == "0", terms + evaluate.terms
            if informative and terms > TERMS and count >= FEWEST:
                break
        return None if informative else Fault(0, LOST)
