"""Cut the TeX of a display into lines, and a line into chains of relations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

RELATIONS = {r"\le": "<=", r"\leq": "<=", r"\ge": ">=", r"\geq": ">=", "<": "<", ">": ">"}
RELATIONS |= {"=": "==", ":=": "=="}

RELATION = r"\\[lg]eq?(?![a-z])|:?=|[<>]"
NUMBER = re.compile(r"(&&|\\q?quad)\s*\\text\{\((\d+(?:, *\d+)*)\)(.*)", re.S)
LOOSE_NUMBER = re.compile(r"(&|\\q?quad)\s*(\\text\{\s*)?\(\d+\)")
TAG = re.compile(r"\\tag\{(.*?)\}")
SEPARATOR = r"\\q?quad(?![a-z])(?:\s*\\text\{[^}]*\}\s*\\q?quad)?"
CONDITION = re.compile(r"\\text\{ *(for|if|when|where|with)|[a-z] *(=[ \d,]+\\dots|\\neq? *0)")
REMARK = re.compile(r"&&\s*\\text\{(.*)", re.S)


@dataclass(frozen=True)
class Step:
    """One relation between two sides. A side is a run of expressions with = between them."""

    left: tuple[str, ...]
    relation: str
    right: tuple[str, ...]
    inherits: bool = False  # the first expression on the left is printed on the line above


class Line(NamedTuple):
    """A line of a display, with its number if it has one, and the words that stand beside it."""

    tex: str
    number: re.Match[str] | None
    remark: str


def _split(tex: str, pattern: str) -> list[str]:
    """Like re.split with one group, but not within braces."""
    parts, depth, start = [], 0, 0
    for found in re.finditer(rf"(?P<cut>{pattern})|\\[a-zA-Z]+|\\.|[{{}}]", tex):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if found["cut"] and depth == 0:
            parts += [tex[start : found.start()], found[0]]
            start = found.end()
    return [part.strip() for part in [*parts, tex[start:]]]


def _steps(chain: str, inherits: bool = False) -> list[Step]:
    """Cut a = b ≤ c = d < e at its inequalities. With none, it is one equality."""
    parts = _split(chain, RELATION)
    sides, relations = [[parts[0]]], []
    for relation, expression in zip(parts[1::2], parts[2::2], strict=True):
        if RELATIONS[relation] != "==":
            sides.append([])
            relations.append(RELATIONS[relation])
        sides[-1].append(expression)
    if not relations:
        return [Step((parts[0],), "==", tuple(parts[2::2]), inherits)] if parts[1:] else []
    return [
        Step(tuple(sides[n]), relation, tuple(sides[n + 1]), inherits and n == 0)
        for n, relation in enumerate(relations)
    ]


def chains_in(tex: str, inherits: bool = False) -> list[list[Step]]:
    """The chains that stand side by side in `tex`, without conditions such as "for k ≥ 1"."""
    kept: list[str] = []
    for text in _split(tex, SEPARATOR)[::2]:
        if not text or CONDITION.match(text):
            continue
        if kept and not _steps(text):  # with no relation of its own, it belongs to the last chain
            text = f"{kept.pop()} {text}"
        kept.append(re.sub(r"(?<!\\)[.,;]$", "", text).strip())
    return [_steps(text, inherits and n == 0) for n, text in enumerate(kept)]


def lines_in(display: str) -> Iterator[Line]:
    """Each line of a display. Rows that continue a line are joined."""
    line, remark = "", ""
    display = re.sub(r"\\(begin|end)\{(aligned|gathered|split)\}", "", display)
    for row in re.split(r"\\\\(?:\[\w+\])?", display):
        number = NUMBER.search(row)
        aside = number or REMARK.search(row)
        row = row[: aside.start() if aside else None].strip()
        text = re.sub(r"^(\s|\\q?quad)+", "", row.replace("&", " ").replace("= {}", "="))
        if line and not re.match(RELATION, text) and not (row[:1] == "&" and text[:1] in "+-"):
            yield Line(line, None, remark)
            line = ""
        line, remark = " ".join(f"{line} {text}".split()), aside[0] if aside else ""
        if number:
            yield Line(line, number, remark)
            line = ""
    if line:
        yield Line(line, None, remark)


def unnumbered_rows_in(display: str) -> list[str]:
    """The rows that look like numbered lines, or go on from one, but have no number that counts."""
    rows, after_number = [], False
    for line, number, _ in lines_in(TAG.sub("", display)):
        if not number and after_number and re.match(RELATION, line):
            rows.append(line)
        after_number = bool(number)
    for row in display.split("\\\\"):
        if not rows and LOOSE_NUMBER.search(row) and not NUMBER.search(row):
            rows.append(" ".join(row.split()))
    return rows
