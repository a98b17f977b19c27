"""Every page of the site, as a reader's browser shows it."""

import json
import re
from urllib.parse import unquote, urljoin, urlsplit

import pytest
from playwright.sync_api import expect

from tools import ROOT, inspection
from tools.addresses import select
from tools.browser import PHONE, open_checks, resize, site_pages, unfold, visit
from tools.site import SITE


def drags(page, figure):
    """Do the figure's sliders move when its point is dragged around?"""
    grip, values = figure.locator(".grip").first, figure.locator(".value")
    grip.evaluate("(node) => node.scrollIntoView({ block: 'center', behavior: 'instant' })")
    before, start = values.all_inner_texts(), grip.bounding_box()
    grip.hover()
    page.mouse.down()
    for right, down in [(60, 60), (-60, 60), (-60, -60), (60, -60)]:
        page.mouse.move(start["x"] + right, start["y"] + down)
        page.evaluate("new Promise(requestAnimationFrame)")
        if moved := values.all_inner_texts() != before:
            break
    page.mouse.up()
    return moved


@pytest.mark.parametrize("path", site_pages())
def test_page_reads_well_wide_and_on_a_phone(page, site, path):
    errors = visit(page, site, path)
    page.add_style_tag(content="* { transition: none !important }")  # or colours are met mid-fade
    unfold(page)
    open_checks(page)
    assert inspection.weight(page, SITE) <= inspection.PAGE_BUDGET
    assert inspection.maths_faults(page) == []
    assert inspection.slider_faults(page) == []
    assert inspection.overflow_faults(page) == []
    for script in page.locator(".optlib-figure.explorer script").all_text_contents():
        assert "_frames/" in json.loads(script)["src"]  # and not in the page itself
    for figure in page.locator(".optlib-figure:visible").filter(has_text="Drag ").all():
        assert drags(page, figure), figure.locator("figcaption").inner_text()

    resize(page, PHONE)
    displays, scrolling = inspection.scrolling_displays(page)
    assert len(scrolling) <= displays / 10
    assert [place for place in scrolling if place.startswith("statement")] == []
    assert inspection.maths_faults(page) == []
    assert inspection.overflow_faults(page) == []
    for theme in ("light", "dark"):
        page.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        assert inspection.accessibility_faults(page, colours_only=theme == "dark") == []
    page.locator("button.primary-toggle:visible").click()
    expect(page.locator("dialog[open] .bd-links")).to_be_in_viewport()
    assert errors == []


def test_every_link_within_the_site_has_its_target(site):
    ids = {path: set(select(SITE / path, "//@id")) for path in site_pages()}
    broken = []
    for path in site_pages():
        for link in select(SITE / path, "//a/@href"):
            target = urlsplit(urljoin(path, link))
            anchor = unquote(target.fragment)
            found = (SITE / target.path).exists() and (not anchor or anchor in ids[target.path])
            if not target.scheme and not found:
                broken.append((path, link))
    assert broken == []


def test_the_site_names_no_path_of_the_machine_that_built_it(site):
    assert [p for p in site_pages() if str(ROOT) in (SITE / p).read_text("utf-8")] == []


def test_front_page_opens_on_its_picture_and_theorem_with_the_proof_just_below(page, site):
    def all_in_view(*parts):
        for part in parts:
            expect(page.locator(f"article {part}").first).to_be_in_viewport(ratio=1)

    visit(page, site, "book/index.html")
    all_in_view(".plot", "div.math")
    expect(page.locator("article .cell_input").first).to_be_in_viewport()
    page.evaluate("scrollBy({ top: 300, behavior: 'instant' })")
    all_in_view("div.math", ".cell_input", ".optlib-report > summary")


def test_the_root_leads_to_the_front_page(page, site):
    page.goto(site)
    expect(page).to_have_url(site + "book/index.html")


def test_results_by_lecture_lead_to_the_lectures_own_number(page, site):
    visit(page, site, "book/results.html")
    page.get_by_role("link", name="Lemma 2.8", exact=True).click()
    title = page.locator("#gradient-lemma-2-8 > .admonition-title")
    expect(title).to_have_text(re.compile(r"^Lemma 2\.8 "))
    expect(page.get_by_role("link", name="Lemma 2.8").first).to_be_attached()


def test_facts_are_called_facts(page, site):
    visit(page, site, "book/gradient-method/lipschitz.html")
    expect(page.locator("#gradient-fact-2-5 > .admonition-title")).to_contain_text("Fact 2.5")


def test_the_book_has_explorers_and_points_that_drag(site):
    """So that the test of each page has some to try."""
    pages = "".join((SITE / path).read_text("utf-8") for path in site_pages())
    assert pages.count("_frames/") >= 14
    assert len(re.findall(r"<figcaption[^>]*>[^<]*Drag ", pages)) >= 8
