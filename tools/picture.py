"""Photograph the built site's front page for the README: python -m tools.picture"""

from tools import ROOT
from tools.browser import WIDE, chromium, serve, visit
from tools.site import SITE

HEIGHT = 1150  # pixels, down to the theorem's verdict


def main() -> None:
    if not (SITE / "book/index.html").exists():
        raise SystemExit("the site is not built: run make book")
    target = ROOT / "docs/front-page.png"
    with serve(SITE) as site, chromium() as browser:
        page = browser.new_page(
            viewport={"width": WIDE["width"], "height": HEIGHT}, color_scheme="light"
        )
        if errors := visit(page, site, "book/index.html"):
            raise SystemExit("\n".join(errors))
        page.screenshot(path=target)
    print(f"wrote {target.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
