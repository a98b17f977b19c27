"""What the tests of the build, of the tools and of nbval set up in a temporary folder."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.refresh import METADATA


def write_notebook(path, code, *texts):
    cells = [*map(new_markdown_cell, ["# A page", *texts]), new_code_cell(code)]
    nbformat.write(new_notebook(cells=cells, metadata=METADATA), path)
