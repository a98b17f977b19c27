"""A notebook from the website runs outside the clone, where optlib is not installed."""

import os
import shutil
import subprocess
import sysconfig
import venv
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_notebook
from playwright.sync_api import expect

from book._ext import markup
from book._ext.downloads import ARCHIVE, wheel_name
from book._ext.kernel import own_kernel
from book._ext.standalone import standalone
from tools import ROOT, notebooks
from tools.browser import visit
from tools.site import SITE
from tools.structure import printed_by

CHAPTER = "book/gradient-method/projections.ipynb"
WHEEL = wheel_name(ROOT)


@pytest.fixture
def python(tmp_path):
    """Runs Python in a new environment that has our dependencies, no optlib and no index."""
    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "optlib" not in entry.name and entry.name != "__pycache__":
            (packages / entry.name).symlink_to(entry)
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "JUPYTER", "PIP"))}
    kept |= {"PIP_NO_INDEX": "1", "PATH": f"{home / 'bin'}{os.pathsep}{kept['PATH']}"}
    kept["JUPYTER_PATH"] = own_kernel()

    def python(*arguments, cwd):
        command = [home / "bin/python", *arguments]
        return subprocess.run(command, cwd=cwd, env=kept, capture_output=True, text=True)

    assert "No module named" in python("-c", "import optlib", cwd=tmp_path).stderr
    return python


def runs_as_in_the_book(python, path):
    done = python("-m", "nbconvert", "--execute", "--inplace", path.name, cwd=path.parent)
    assert done.returncode == 0, done.stderr
    assert printed_by(nbformat.read(path, 4)) == printed_by(
        nbformat.read(SITE / "_sources" / CHAPTER, 4)
    )


def setup_cell(address=""):
    return standalone(new_notebook(), new_notebook(), WHEEL, address, str).cells[0].source


def test_a_chapter_runs_beside_the_package_from_the_menu(page, site, python, tmp_path):
    visit(page, site, CHAPTER.replace(".ipynb", ".html"))
    menu = page.locator(".dropdown-download-buttons")
    menu.get_by_role("button").first.hover()
    expect(menu.get_by_role("link", name="All notebooks")).to_be_visible()
    folder = tmp_path / "empty"
    folder.mkdir()
    for text in (".ipynb", "Package"):
        address = menu.locator("a", has_text=text).evaluate("link => link.href")
        (folder / Path(address).name).write_bytes(page.request.get(address).body())
    runs_as_in_the_book(python, folder / "projections.ipynb")


def test_the_archive_works_offline_and_its_links_stay_inside(built, python, tmp_path):
    with zipfile.ZipFile(SITE / f"_downloads/{ARCHIVE}.zip") as archive:
        archive.extractall(tmp_path)
    for path in (tmp_path / ARCHIVE / path.relative_to(ROOT) for path in notebooks()):
        text = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type != "code")
        assert all((path.parent / link["file"]).exists() for link in markup.links(text))
    runs_as_in_the_book(python, tmp_path / ARCHIVE / CHAPTER)


def test_the_first_cell_installs_from_the_books_address(site, python, tmp_path):
    code = setup_cell(f"{site}_downloads/{WHEEL}") + "\nimport optlib.plots; print(optlib.__file__)"
    done = python("-c", code, cwd=tmp_path)
    assert done.stdout.startswith(str(tmp_path)), done.stderr


def test_the_first_cell_says_what_to_do_and_knows_a_stranger(built, python, tmp_path):
    advice = python("-c", setup_cell(), cwd=tmp_path).stderr.splitlines()[-1]
    assert f"choose 'Package'. Save that file as {tmp_path / WHEEL}" in advice
    shutil.copy(ROOT / "LICENSE", tmp_path / WHEEL)
    assert "RuntimeError: pip could not install" in python("-c", setup_cell(), cwd=tmp_path).stderr
    (tmp_path / "optlib").mkdir()
    assert "another project's" in python("-c", setup_cell(), cwd=tmp_path).stderr.splitlines()[-1]


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_a_download_holds_its_figures_and_no_dead_link(built, path):
    download = nbformat.read(SITE / "_sources" / path.relative_to(ROOT), 4)
    nbformat.validate(download)
    for cell in download.cells:
        if cell.cell_type == "markdown":
            assert not any(link["file"] for link in markup.links(cell.source))
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if data.get("text/plain", "").startswith(("Figure: ", "Explorer: ")):
                assert "data:image/svg" in data["text/html"] and "<script" not in data["text/html"]
