"""The rule by which a page's reading time is worked out."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from book._ext.reading_time import minutes

CODE = "x = 1\n\n" * 50


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (new_markdown_cell("word $a + b + c$ " * 325), 5),
        (new_markdown_cell('<a id="a"></a>[word](a b c) ' * 650), 5),
        (new_markdown_cell("$$\na \\\\\nb \\\\\nc\n$$\n" * 5), 5),
        (new_code_cell(CODE), 5),
        (new_code_cell(CODE + "figure(a), explore(b)", metadata={"tags": ["hide-input"]}), 2),
        (new_code_cell(CODE, metadata={"jupyter": {"source_hidden": True}}), 1),
    ],
)
def test_words_displays_figures_and_visible_code_take_time(cell, expected):
    assert minutes([cell]) == expected


def test_the_exercises_take_none():
    end = new_markdown_cell("word " * 260 + "\n\n## Exercises\n\n" + "word " * 260)
    assert minutes([end, new_code_cell(CODE)]) == 2
