"""What the tests of the build, of the tools and of nbval set up in a temporary folder."""

import json

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.printed import __main__ as command
from tools.refresh import METADATA


def write_notebook(path, source, *texts):
    cells = [*map(new_markdown_cell, ["# A page", *texts]), new_code_cell(source)]
    nbformat.write(new_notebook(cells=cells, metadata=METADATA), path)


def text(source, **printed):
    return {"cell_type": "markdown", "source": source, "metadata": {"printed": printed}}


def code(source):
    return {"cell_type": "code", "source": source, "metadata": {}}


def reader(folder, capsys, setup):
    """A function that runs tools.printed on `setup` and some cells: its status and its output."""

    def read(*cells, options=()):
        path = folder / "chapter.ipynb"
        path.write_text(json.dumps({"cells": [code(setup), *cells]}))
        return command.main([*options, str(path)]), capsys.readouterr().out

    return read


def stale_kernel(folder):
    """The variables under which Jupyter first finds a user's `python3` whose Python is gone."""
    spec = folder / "user/kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    argv = [str(folder / "gone/python"), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec.write_text(json.dumps({"argv": argv, "display_name": "Stale", "language": "python"}))
    return {
        "JUPYTER_DATA_DIR": str(folder / "user"),
        "JUPYTER_PREFER_ENV_PATH": "0",
        "JUPYTER_PATH": "",
    }
