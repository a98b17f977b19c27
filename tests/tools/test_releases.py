"""The commands that record a release's addresses and run its notebooks."""

import json
import subprocess
import sys

import pytest

from tools import addresses, released


def notebook(*codes):
    return json.dumps({"cells": [{"cell_type": "code", "source": code} for code in codes]}).encode()


def test_recording_adds_pages_downloads_and_anchors_and_drops_none(tmp_path):
    site, file = tmp_path / "site", tmp_path / "addresses.txt"
    for name in ("a.html", "_sources/a.ipynb", "_downloads/all.zip", "_static/b.html", "c.js"):
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_text('<article><p id="new"></p><p id="id7"></p></article>')
    file.write_text("a.html old\ngone.html too\n")
    addresses.record(site, file)
    assert addresses.released(file) == {
        "_downloads/all.zip": [],
        "_sources/a.ipynb": [],
        "a.html": ["new", "old"],
        "gone.html": ["too"],
    }


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the status and the output of the command, where the one release has two notebooks."""
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    (tmp_path / "book").mkdir()
    (tmp_path / "book/good.ipynb").write_bytes(notebook("import optlib.hard", "print(optlib.hard)"))
    (tmp_path / "book/bad.ipynb").write_bytes(notebook("1", "from optlib import gone"))

    def git(*arguments):
        return subprocess.check_output(["git", *arguments], cwd=tmp_path)

    git("add", "book")
    monkeypatch.setattr(released, "RELEASES", [git("write-tree").decode().strip()])
    monkeypatch.setattr(released, "git", git)
    (tmp_path / "book/bad.ipynb").write_bytes(notebook("1"))  # mending today's copy does not help

    def run(*names):
        monkeypatch.setattr(sys, "argv", ["released", *names])
        with pytest.raises(SystemExit) as stop:
            released.main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.slow
def test_an_error_in_a_released_notebook_is_named_and_fails_the_command(run):
    status, shown = run()
    assert status and "bad.ipynb cell 2: ImportError" in shown and "1 of 2" in shown
    status, shown = run("good")
    assert not status and "1 of 1" in shown


def test_an_unknown_name_or_a_missing_commit_is_refused(run, monkeypatch):
    status, shown = run("nameless")
    assert status and "no release has a notebook named nameless" in shown
    monkeypatch.setattr(released, "RELEASES", ["0" * 40])
    assert "git fetch --unshallow" in run()[0]


@pytest.mark.slow
def test_an_error_in_a_figure_counts_and_so_does_a_crash():
    code = "from optlib.plots import *\nexplore(lambda t: 1 / t, alt='a', caption='', t=SLIDER)"
    figure = notebook(code.replace("SLIDER", "Slider('t', [0, 1], 0)"))
    assert "cell 1: ZeroDivisionError" in released.failure("a.ipynb", figure)
    assert "status 3" in released.failure("a.ipynb", notebook("import os; os._exit(3)"))
