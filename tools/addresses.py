"""The addresses of the released website, which every later build must still answer.

addresses.txt lists its pages, its notebook downloads, and each id inside a page's article. Left out
are the ids that Sphinx numbers anew whenever a page changes: ``id7`` (citations, and a heading that
repeats), ``index-7``, ``PAGE-solution-7``, and ``solution-content``, which all solutions share.
"""

import re
from pathlib import Path

import lxml.html

NUMBERED = re.compile(r"id\d+|index-\d+|.*-solution-\d+|solution-content")


def select(page: Path, xpath: str) -> list[str]:
    """The attributes or texts that `xpath` finds in a built page."""
    return [str(found) for found in lxml.html.fromstring(page.read_text("utf-8")).xpath(xpath)]


def anchors(page: Path) -> set[str]:
    """The ids that a link can name in a built page's article."""
    return {name for name in select(page, "//article//*/@id") if not NUMBERED.fullmatch(name)}


def released() -> dict[str, list[str]]:
    """Each released file, with its anchors."""
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    return {file: names for file, *names in map(str.split, lines)}


def lost(site: Path, file: str) -> list[str]:
    """The released addresses in `file` that the built `site` does not have."""
    if not (site / file).is_file():
        return [file]
    names = released().get(file, [])
    present = anchors(site / file) if names else set()
    return [f"{file}#{name}" for name in names if name not in present]
