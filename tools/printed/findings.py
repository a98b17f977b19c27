"""What was found in some notebooks: the faults, and how much was read."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from tools.printed.claims import (
    CONCLUSION,
    DISPLAY,
    EQUATION,
    INLINE,
    NUMBERED,
    RECURRENCE,
    TAGGED,
    Claim,
)

CLASS = "classes of statements"
KINDS = (NUMBERED, DISPLAY, TAGGED, CONCLUSION, RECURRENCE, EQUATION, INLINE, CLASS)
READ, EXEMPT, FAULTY, UNPROVED = "read", "exempt", "faulty", "not proved for a class"
COVERAGE = 0.85  # of the whole book's numbered lines


@dataclass
class Findings:
    """The faults of some notebooks, and the counts of their lines, displays and misprints."""

    faults: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # what is not read, where it is, and why
    lines: Counter[tuple[str, str]] = field(default_factory=Counter)  # by kind and outcome
    displays: Counter[str] = field(default_factory=Counter)  # READ, or else the reason why not
    misprints: Counter[str] = field(default_factory=Counter)

    def count_displays(self, path: Path, outcomes: dict[Claim, str]) -> None:
        """Count the displays of a notebook by their claims. One is read if all of it is."""
        formulas: dict[tuple[int, str], list[Claim]] = defaultdict(list)
        for claim in outcomes:
            formulas[claim.cell, claim.display or claim.label].append(claim)
        for (_, tex), claims in formulas.items():
            claim = next((claim for claim in claims if outcomes[claim] != READ), claims[0])
            why = outcomes[claim]
            if claim.display:
                self.displays[why] += 1
            if why != READ:
                why += f" ({claim.settings['exempt'][claim.label]})" if why == EXEMPT else ""
                self.unread.append(f"{path}, {claim.place}: {why}: `{tex}`")

    def count_class(self, outcome: str, text: str) -> None:
        self.lines[CLASS, outcome] += 1
        if outcome != READ:
            (self.faults if outcome == FAULTY else self.unread).append(text)

    def _count(self, kind: str) -> tuple[int, int]:
        """How many lines of a kind are read, and how many there are."""
        return self.lines[kind, READ], sum(n for key, n in self.lines.items() if key[0] == kind)

    def summary(self, whole_book: bool) -> tuple[list[str], bool]:
        """The counts, and whether all is well."""
        text, passed = [], not self.faults
        for kind in KINDS:
            read, total = self._count(kind)
            if total:
                others = [EXEMPT, FAULTY] + [UNPROVED] * (kind == CLASS)
                rest = ", ".join(f"{self.lines[kind, outcome]} {outcome}" for outcome in others)
                text.append(f"{kind}: {_share(read, total)}, {rest}")
            if whole_book and kind == NUMBERED and read < COVERAGE * max(total, 1):
                text.append(f"at least {COVERAGE:.0%} of the book's numbered lines must be read")
                passed = False
        if self.displays:
            text.append(f"all displays: {_share(self.displays[READ], self.displays.total())}")
            why = [f"{n} {reason}" for reason, n in self.displays.most_common() if reason != READ]
            text += [f"displays not read (see --unread): {', '.join(why)}"] if why else []
        if self.misprints:
            counts = ", ".join(f"{n} {fate}" for fate, n in self.misprints.most_common())
            text.append(f"{self.misprints.total()} misprints: {counts}")
        return text or ["there are no printed lines to read"], passed


def _share(read: int, total: int) -> str:
    return f"{read} of {total} read ({100 * read // total}%)"
