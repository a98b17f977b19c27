"""What was found in some notebooks: the faults, and how much was read."""

from collections import Counter
from dataclasses import dataclass, field

from tools.printed.claims import (
    CONCLUSION,
    DISPLAY,
    EQUATION,
    INLINE,
    NUMBERED,
    RECURRENCE,
    TAGGED,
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
