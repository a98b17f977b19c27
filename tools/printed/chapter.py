"""Read one notebook: run its cells in order, until each printed line has met its check."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from book._ext import markup
from tools.printed import classes, match, mutate, reasons, witnesses
from tools.printed.claims import DISPLAY, EQUATION, RECURRENCE, TAGGED, Claim, claims_in
from tools.printed.equations import Equation
from tools.printed.findings import EXEMPT, FAULTY, READ, Findings
from tools.printed.record import Recorder, Row


def _scope(claim: Claim, cells: list[dict[str, Any]]) -> list[int]:
    """The code cells that may check a claim.

    For a numbered line they end at the next statement, proof or exercise. For any other claim
    they end at the next exercise.
    """
    ends = (*markup.PROVED, "proof", "exercise") if claim.numbered else ("exercise",)
    scope = []
    for index in range(claim.cell + 1, len(cells)):
        if cells[index]["cell_type"] == "code":
            scope.append(index)
        elif scope and (box := markup.box_of(cells[index])) and box.kind in ends:
            break
    return scope


def _advice(claim: Claim, n: int, labels: set[str]) -> str:
    """What to do when no row was written for step `n` of a claim."""
    if claim.numbered:
        rows = f"their rows are {', '.join(sorted(labels))}" if labels else "there is no check"
        return (
            f"has no row {claim.label} in the checks below it ({rows}). "
            f"Add the row, or number it with line={claim.label}"
        )
    step, label = claim.steps[n], claim.label if claim.kind == TAGGED else "rate"
    return (
        f"is in no check below it: `{step.left[-1]}` {match.SIGNS[step.relation]} "
        f'`{step.right[0]}`. Add a row with line="{label}", or exempt "{claim.label}" with a reason'
    )


class Chapter:
    """The comparison of one notebook. With `falsify`, each line that passes is also misprinted."""

    def __init__(self, path: Path, findings: Findings, falsify: bool = False) -> None:
        self.path, self.findings, self.falsify = path, findings, falsify
        self.cells = json.loads(path.read_text("utf-8"))["cells"]
        self.claims, faults = claims_in(self.cells)
        findings.faults += [f"{path}, {fault}" for fault in faults]
        self.scopes = {claim: _scope(claim, self.cells) for claim in self.claims}
        # For each step that has not met its row yet, how it differs from the nearest one.
        self.open: dict[tuple[Claim, int], list[match.Fault]] = {
            (claim, n): []
            for claim in self.claims
            for n in range(len(claim.steps))
            if claim.numbered or (claim.has_row and not claim.exempt)
        }
        self.equations = {
            claim: Equation(claim, claim.steps[0])
            for claim in self.claims
            if claim.is_equation and not claim.exempt
        }
        self.wrong = {  # the misprints of the equations, which go through the cells beside them
            claim: {m: Equation(claim, m.step) for _, m in mutate.misprints(claim) if falsify}
            for claim in self.equations
        }
        self.labels: dict[Claim, set[str]] = {claim: set() for claim in self.claims}
        self.elsewhere: dict[Claim, str] = {}  # another row that has the claim's reason
        self.excused: set[tuple[int, str]] = set()

    def read(self) -> None:
        recorder = Recorder()
        for index, cell in enumerate(self.cells):
            waiting = [claim for claim, _ in self.open] + [e.claim for e in self._unsettled()]
            if not any(index <= last for claim in waiting for last in self.scopes[claim][-1:]):
                break
            if cell["cell_type"] == "code":
                rows, error = recorder.run("".join(cell["source"]), f"cell {index + 1}")
                if error:
                    self.findings.faults.append(f"{self.path}, cell {index + 1} raises {error}")
                for claim, n in [key for key in self.open if index in self.scopes[key[0]]]:
                    self._compare(claim, n, rows)
                self._hold(index, rows, recorder)
        self.findings.count_displays(self.path, {c: self._conclude(c) for c in self.claims})
        for place, outcome, text in classes.verdicts(self.cells):
            self.findings.count_class(outcome, f"{self.path}, {place}: the statement {text}")

    def _unsettled(self) -> list[Equation]:
        every = [
            *self.equations.values(),
            *(e for own in self.wrong.values() for e in own.values()),
        ]
        return [equation for equation in every if not equation.settled]

    def _hold(self, index: int, rows: list[Row], recorder: Recorder) -> None:
        """Show the checks and runs of a cell to the equations above it."""
        waiting = [e for e in self._unsettled() if index in self.scopes[e.claim]]
        found = list(witnesses.in_checks(rows)) if waiting else []
        if any(equation.claim.kind == RECURRENCE for equation in waiting):
            found += witnesses.on_runs(recorder.runs, recorder.namespace, f"cell {index + 1}")
        for equation in waiting:
            equation.meet(found)

    def _compare(self, claim: Claim, n: int, rows: list[Row]) -> None:
        self.labels[claim] |= {row.label for row in rows if row.label}
        if claim.numbered and reasons.in_unicode(claim.reason):
            alike = [r.label for r in rows if r.label and reasons.agree(claim.reason, r.reason)]
            if alike and claim.label not in alike:
                self.elsewhere[claim] = alike[0]
        for row in match.candidates(claim, claim.steps[n], rows):
            faults, nearest = match.row_faults(claim, claim.steps[n], row), self.open[claim, n]
            if not faults:
                del self.open[claim, n]
                if self.falsify and not claim.exempt:
                    self._misprinted(claim, mutate.fates(claim, n, rows))
                return
            if match.is_meant(claim, row) and (
                not nearest or match.distance(faults) < match.distance(nearest)
            ):
                self.open[claim, n] = [f._replace(text=f"{f.text} [{row.source}]") for f in faults]

    def _misprinted(self, claim: Claim, fates: Iterable[tuple[mutate.Misprint, str]]) -> None:
        for misprint, fate in fates:
            self.findings.misprints[fate] += 1
            if fate == mutate.EXCUSED:
                self.excused.add((claim.cell, misprint.name))
            elif fate == mutate.SURVIVED:
                alias = ", or drop an alias such as x_next = x" if "index" in misprint.name else ""
                self._fault(
                    claim,
                    f"would also pass as `{misprint.tex}`. "
                    f"Add a case that tells the two apart{alias}. "
                    f'If the hypotheses make them equal, say why under "same": "{misprint.name}"',
                )

    def _fault(self, claim: Claim, text: str) -> None:
        self.findings.faults.append(f"{self.path}, {claim.place}: {claim.name} {text}")

    def _conclude(self, claim: Claim) -> str:
        """Tell the faults of a claim, and count it. Returns `READ`, or the reason why it is not."""
        if not (claim.has_row or claim.is_equation):
            return claim.kind
        kind, passed = self._as_row(claim) if claim.has_row else self._as_equation(claim)
        outcome = FAULTY if not passed else EXEMPT if claim.exempt else READ
        self.findings.lines[kind, outcome] += 1
        for name in claim.settings.get("same", {}) if self.falsify and outcome == READ else ():
            if name.split(":")[0] == claim.label and (claim.cell, name) not in self.excused:
                self._fault(claim, f'needs no "same": "{name}". Delete it')
        return outcome

    def _as_equation(self, claim: Claim) -> tuple[str, bool]:
        """The kind of an equation, and whether it passed. Only one that met a method is a step."""
        if (equation := self.equations.get(claim)) is None:
            return EQUATION if claim.kind == RECURRENCE else claim.kind, True
        if equation.fault:
            advice = f'. Or exempt "{claim.label}" with a reason' * equation.fault.unreadable
            self._fault(claim, f"(`{equation.step.left[0]}` = …) {equation.fault.text}{advice}")
            return claim.kind, False
        wrong = self.wrong[claim].items()
        self._misprinted(claim, ((m, mutate.fate_in(equation, m, e)) for m, e in wrong))
        follows_method = equation.witness and equation.witness.method
        return EQUATION if claim.kind == RECURRENCE and not follows_method else claim.kind, True

    def _as_row(self, claim: Claim) -> tuple[str, bool]:
        left_open = {n: faults for (other, n), faults in self.open.items() if other is claim}
        if claim.exempt and claim.kind == DISPLAY:  # it may be a definition, with no row
            left_open = {n: faults for n, faults in left_open.items() if faults}
        for n, faults in left_open.items():
            told_above = any(other is claim.above for other, _ in self.open)
            for fault in (f for f in faults if not (f.inherited and told_above)):
                self._fault(claim, fault.text)
            if not faults:
                self._fault(claim, _advice(claim, n, self.labels[claim]))
        if left_open and claim in self.elsewhere:
            row = self.elsewhere[claim]
            self._fault(claim, f"has the reason of row {row}. If that is its row, set line= there")
        empty = not (claim.steps or claim.exempt)
        if empty:
            self._fault(claim, "has no relation. Print one, or exempt the line with a reason")
        return claim.kind, not (left_open or empty)
