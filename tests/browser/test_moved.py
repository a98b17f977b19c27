"""An anchor that went to another page leads on to it, by a script or by a note with a link."""

import pytest
from playwright.sync_api import expect
from scratch import write_notebook

from tools.browser import serve, visit
from tools.site import build, copy_book, site_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Two pages, built as a website and as the one page that the PDF is printed from."""
    folder = tmp_path_factory.mktemp("moved")
    copy_book(folder)
    for table in folder.glob("book/moved*.txt"):
        table.unlink()
    (folder / "book/moved.txt").write_text("book/a  ripples  book/b#waves\n")
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/a\nchapters:\n- file: book/b\n")
    check = "from optlib import checks\nchecks.leq(1, 2)"  # its rows must not upset either build
    write_notebook(folder / "book/a.ipynb", check, *["A long way down."] * 80)
    write_notebook(folder / "book/b.ipynb", "", "## Waves\n\nHere now.")
    build(folder, check=True)
    build(folder, "--builder", "singlehtml", check=True)
    return folder


def test_an_old_anchor_leads_on_and_leaves_no_stop_in_the_history(page, book):
    with serve(site_of(book)) as site:
        visit(page, site, "genindex.html")
        page.goto(site + "book/a.html#ripples", wait_until="commit")
        expect(page).to_have_url(site + "book/b.html#waves")
        expect(page.get_by_text("Here now")).to_be_in_viewport()
        page.go_back()
        expect(page).to_have_url(site + "genindex.html")

        assert visit(page, site, "book/a.html") == []
        expect(page).to_have_url(site + "book/a.html")
        page.evaluate("location.hash = 'ripples'")
        expect(page).to_have_url(site + "book/b.html#waves")


def test_without_scripts_a_note_shows_only_as_the_target(browser, book):
    with serve(site_of(book)) as site, browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        note = page.get_by_text("This has moved to")
        page.goto(site + "book/a.html")
        expect(note).to_be_attached()
        expect(note).to_be_hidden()
        page.goto("about:blank")
        page.goto(site + "book/a.html#ripples")
        expect(note).to_be_in_viewport()
        page.emulate_media(media="print")
        expect(note).to_be_hidden()
        page.emulate_media(media="screen")
        note.get_by_role("link").click()
        expect(page).to_have_url(site + "book/b.html#waves")


def test_the_note_is_neither_in_the_search_nor_in_the_pdf(book):
    searched = (site_of(book) / "_excerpts/passages.js").read_text("utf-8")
    printed = (book / "_build/singlehtml/book/a.html").read_text("utf-8")
    for text in (searched, printed):
        assert "A long way down" in text and "has moved" not in text
    assert "to read" not in searched  # nor is the reading time
