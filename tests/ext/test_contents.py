"""The build reads the pages of _toc.yml and no others, wherever the clone lies."""

import subprocess
import sys

import yaml

from tools import ROOT

TOC = """root: index
entries:
- file: part/bare
- file: part/suffixed.rst
- glob: more/*
"""


def test_only_listed_pages_are_built_under_a_folder_with_brackets(tmp_path):
    book, site = tmp_path / "notes [2027]", tmp_path / "site"
    listed = {"index", "part/bare", "part/suffixed", "more/one"}
    for page in (book / f"{name}.rst" for name in (*listed, "README", "part/index", "index.old")):
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text("Title\n=====\n")
    (book / "_toc.yml").write_text(TOC)
    extensions = "extensions=sphinx_external_toc,book._ext.contents"
    command = [sys.executable, "-m", "sphinx", "-qWC", "-b", "text", "-D", extensions, book, site]
    subprocess.run(command, cwd=ROOT, check=True)
    assert {p.relative_to(site).with_suffix("").as_posix() for p in site.rglob("*.txt")} == listed


def test_the_book_uses_this_and_not_the_setting_that_globs():
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    assert "book._ext.contents" in config["sphinx"]["local_extensions"]
    assert not config["only_build_toc_files"]
