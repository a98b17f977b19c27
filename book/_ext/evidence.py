"""Say what evidence each statement has, from the rows of the tables that its notebook stores."""

import re
from collections.abc import Sequence
from itertools import dropwhile
from typing import Any

from book._ext import markup
from optlib.checks import MIME_TYPE

Row = dict[str, Any]  # one of `Report.rows`

WHOLE, LINES = "proved whole", "line by line"
MIXED, EXAMPLES = "partly line by line, partly on examples", "checked on examples"
GRADES = (WHOLE, LINES, MIXED, EXAMPLES)  # the strongest first
PROVED, HELD = ("proved", "follows"), ("held", "held exactly")
RELATION = re.compile(r"\\[lg]eq?(?![a-z])|[=<>]")


def output_text(cell: Any) -> str:
    """All that a cell printed or displayed, as text."""
    outputs = cell.get("outputs", [])
    texts = (o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs)
    return "\n".join(map("".join, texts))


def rows_of(cell: Any) -> list[Row]:
    """The rows of all the checks that a cell displayed."""
    stored = (output.get("data", {}).get(MIME_TYPE) for output in cell.get("outputs", []))
    return [row for report in stored if report for row in report["rows"]]


def statements(cells: Sequence[Any]) -> list[tuple[markup.Box, list[Row]]]:
    """Each statement, with the rows that count for it.

    A table counts for the statement or proof above it, unless a heading or a note comes between.
    One that proves a claim by induction may also stand under a subheading of its own.
    """
    found: list[tuple[markup.Box, list[Row]]] = []
    is_below = is_in_section = False
    for cell in cells:
        if box := markup.box_of(cell):
            if box.kind in markup.STATEMENTS:
                found.append((box, []))
            is_below = is_in_section = bool(found) and box.kind in (*markup.STATEMENTS, "proof")
        elif cell["cell_type"] == "markdown":
            levels = set(re.findall(r"^(#+) ", "".join(cell["source"]), re.MULTILINE))
            is_below = is_below and not levels
            is_in_section = is_in_section and not levels & {"#", "##"}
        elif is_below or (is_in_section and any(row["whole"] for row in rows_of(cell))):
            found[-1][1].extend(rows_of(cell))
    return found


def is_one_relation(statement: markup.Box) -> bool:
    """True if all that a statement concludes is one displayed relation."""
    parts = re.split(r"\bThen\b", statement.body, maxsplit=1)[-1].split("$$")
    has_list = re.search(r"^\s*(?:[-*]|\d+\.|\**\(\w\)\**) ", statement.body, re.MULTILINE)
    return len(parts) == 3 and not (parts[2] or has_list) and len(RELATION.findall(parts[1])) == 1


def in_words(statement: markup.Box, rows: Sequence[Row]) -> str:
    """The evidence of a statement.

    It is whole if its claim was proved by induction, or if it is one relation and the row that
    bears its number was proved.
    """
    verdicts = {row["verdict"] for row in rows}
    if statement.kind in ("definition", "algorithm"):
        return "–"
    if verdicts == {"fails"} and statement.kind not in markup.PROVED:
        return "shown by counterexamples"
    if verdicts.isdisjoint(PROVED):
        return "–" if verdicts.isdisjoint(HELD) else EXAMPLES
    claims = {row["verdict"] for row in rows if row["whole"] and row["label"] == "claim"}
    own = {row["verdict"] for row in rows if row["label"] in (statement.number, "rate")} - {"fails"}
    if claims:
        words = WHOLE + (", from stated hypotheses" if "follows" in claims else "")
        return words if own.isdisjoint(HELD) else f"{words}, except for a part that is {EXAMPLES}"
    if own == {"proved"} and is_one_relation(statement):
        return WHOLE
    if not verdicts.isdisjoint(HELD):
        return MIXED
    return LINES + (", partly from stated hypotheses" if "follows" in verdicts else "")


def claims_no_more(words: str, than: str) -> bool:
    """True if `words` begin with the grade that `than` begins with, or with a weaker one."""
    weaker = dropwhile(lambda grade: not than.startswith(grade), GRADES)
    return words.startswith(tuple(weaker))
