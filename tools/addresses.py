"""The addresses of the released website, which every later build must still answer.

addresses.txt lists its pages, its downloads, and each id inside a page's article. Left out
are the ids that Sphinx numbers anew whenever a page changes: ``id7`` (citations, and a heading that
repeats), ``index-7``, ``PAGE-solution-7``, and ``solution-content``, which all solutions share.

python -m tools.addresses SITE adds the addresses of a built site, and takes none out.
"""

import argparse
import re
from pathlib import Path

import lxml.html

RECORD = Path(__file__).with_suffix(".txt")
NUMBERED = re.compile(r"id\d+|index-\d+|.*-solution-\d+|solution-content")


def select(page: Path, xpath: str) -> list[str]:
    """The attributes or texts that `xpath` finds in a built page."""
    return [str(found) for found in lxml.html.fromstring(page.read_text("utf-8")).xpath(xpath)]


def anchors(page: Path) -> set[str]:
    """The ids that a link can name in a built page's article."""
    return {name for name in select(page, "//article//*/@id") if not NUMBERED.fullmatch(name)}


def released(file: Path = RECORD) -> dict[str, list[str]]:
    """Each released file, with its anchors."""
    lines = file.read_text("utf-8").splitlines()
    return {address: names for address, *names in map(str.split, lines)}


def lost(site: Path, file: str) -> list[str]:
    """The released addresses in `file` that the built `site` does not have."""
    if not (site / file).is_file():
        return [file]
    names = released().get(file, [])
    present = anchors(site / file) if names else set()
    return [f"{file}#{name}" for name in names if name not in present]


def offered(site: Path) -> dict[str, set[str]]:
    """Each page and download of a built site, with its anchors."""
    found = {}
    for path in filter(Path.is_file, site.rglob("*")):
        file = path.relative_to(site).as_posix()
        if file.startswith(("_sources/", "_downloads/")):
            found[file] = set[str]()
        elif path.suffix == ".html" and not file.startswith("_"):
            found[file] = anchors(path)
    return found


def record(site: Path, file: Path = RECORD) -> None:
    """Add the addresses of `site` to those in `file`."""
    merged = offered(site)
    for address, names in released(file).items():
        merged.setdefault(address, set()).update(names)
    lines = (" ".join([address, *sorted(merged[address])]) for address in sorted(merged))
    file.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description="Record the addresses of a site as released.")
    parser.add_argument("site", type=Path, help="a built website, such as _build/html")
    site = parser.parse_args().site
    if not (site / "index.html").is_file():
        parser.error(f"{site} is not a built website: it has no index.html")
    record(site)


if __name__ == "__main__":
    main()
