"""Build only the pages that _toc.yml lists.

Jupyter Book's `only_build_toc_files` means the same, but it reads the path of the clone as a
pattern. Under a folder such as ``notes [2027]`` it finds no file, and so leaves none out.
"""

from typing import Any

from sphinx.application import Sphinx


def include_listed(app: Sphinx, config: Any) -> None:
    """Sphinx matches these patterns within the clone. A page is listed with or without a suffix."""
    listed = [*config.external_site_map, *config.external_site_map.globs()]
    suffixes = tuple(config.source_suffix)
    config.include_patterns = sorted(
        {page if page.endswith(suffixes) else page + end for page in listed for end in suffixes}
    )


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", include_listed, priority=901)  # _toc.yml is read at 900
    return {"parallel_read_safe": True}
