import re
from urllib.parse import unquote

import pytest

from tests.docs.pages import ROOT

PAGES = [
    page
    for pattern in ("*.md", "docs/*.md", "examples/**/*.md", "xladdin/**/*.md")
    for page in sorted(ROOT.glob(pattern))
]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```$", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each relative link and picture."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for target in re.findall(r'\]\(([^)\s]+)\)|<img [^>]*src="([^"]+)"', text):
        path, _, anchor = unquote("".join(target)).partition("#")
        if ":" not in path:
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_anchor_and_picture_resolves(page):
    broken = [
        f"{path.name}#{anchor}".rstrip("#")
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = {path for path, _ in links(ROOT / "README.md")}
    assert set((ROOT / "docs").glob("*.md")) - linked == set()
