"""How results are shown: rounded numbers, and tables as text and as HTML."""

import sys
import unicodedata
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from html import escape
from typing import Literal

import numpy as np

# How to spell a sign that the output cannot encode. Greek letters are spelled by their names.
SPELLINGS = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "−": "-",
    "–": "-",
    "·": "*",
    "‖": "||",
    "∇": "grad ",
    "√": "sqrt ",
    "∞": "inf",
    "…": "...",
    "→": "->",
}


def rounded(
    number: float,
    digits: int = 3,
    *,
    trusted: int | None = None,
    towards: Literal["nearest", "down", "up"] = "nearest",
) -> str:
    """`number` to `digits` significant digits, the same on every CPU even at a tie like 7.425.

    Args:
        trusted: How many digits are free of noise, by default six more. The rest are dropped
            first, so that they cannot break a tie.
        towards: Round a lower bound ``"down"`` and an upper bound ``"up"``, so that it stays true.
    """
    number = float(f"{number:.{trusted or digits + 6}g}")
    if towards != "nearest":
        rounding = ROUND_FLOOR if towards == "down" else ROUND_CEILING
        number = float(Context(digits, rounding).create_decimal(repr(number)))
    number = float(f"{number:.{digits}g}") + 0.0  # -0 + 0 is 0
    return f"{number:.{max(digits, 6) if abs(number) < 1e6 else digits}g}"


def printable(text: str) -> str:
    """`text`, with any character that standard output cannot encode spelled in ASCII.

    Output that is redirected to a file on Windows is in cp1252, which has no ≤.
    """
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(c if c.encode(encoding, "ignore") else _spelled(c) for c in text)


def _spelled(character: str) -> str:
    if character in SPELLINGS:
        return SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and name.split()[-2] == "LETTER":
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.lower() if character.islower() else letter.title()
    mark = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(character).split(" ")[0])
    if mark:
        return mark + printable(unicodedata.normalize("NFKC", character))
    return character.encode("ascii", "backslashreplace").decode()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as lines of text with aligned columns."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def html_cells(cells: Sequence[str], tag: str = "td") -> str:
    """Cells of a table row, with their text escaped."""
    return "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)


def html_table(columns: Sequence[str], body: str, kind: str) -> str:
    """A table in a box that scrolls on a narrow screen. `body` is its rows, as HTML."""
    return (
        f'<div class="optlib-table {kind}" tabindex="0"><table><thead><tr>'
        f"{html_cells(columns, 'th')}</tr></thead><tbody>{body}</tbody></table></div>"
    )


class Table:
    """A small table of results, shown as text in a terminal and as HTML in a notebook.

    Args:
        columns: The headings.
        rows: The cells. Floats are shown to `digits` significant digits.
        digits: Keep it small, so that another CPU prints the same table.
    """

    def __init__(
        self, columns: Sequence[str], rows: Sequence[Sequence[object]], digits: int = 3
    ) -> None:
        self.columns = [str(column) for column in columns]
        self.rows = [[_shown(cell, digits) for cell in row] for row in rows]
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"every row needs {len(self.columns)} cells, one for each column")

    def __repr__(self) -> str:
        return "\n".join(aligned([self.columns, *self.rows]))

    def _repr_html_(self) -> str:
        body = "".join(f"<tr>{html_cells(row)}</tr>" for row in self.rows)
        return html_table(self.columns, body, "plain")


def _shown(cell: object, digits: int) -> str:
    return rounded(float(cell), digits) if isinstance(cell, float | np.floating) else str(cell)
