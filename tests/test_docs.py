"""Every link in the Markdown leads somewhere, and so does every page that the source cites."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = (".ci", "boards", "docs", "firmware", "host", "tests", "tools")
FILES = sorted(
    path
    for path in [*ROOT.iterdir(), *(path for folder in FOLDERS for path in (ROOT / folder).rglob("*"))]
    if path.is_file() and "__pycache__" not in path.parts
)
PAGES = [path for path in FILES if path.suffix == ".md"]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings: a repeated one gets a number."""
    seen = Counter()
    for heading in re.findall(r"(?m)^#+ (.+)", prose(page)):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def links(page):
    """Of links and images alike, but for those that lead to another site."""
    return [link for link in re.findall(r"\]\(([^)\s]+)", prose(page)) if not urlsplit(link).scheme]


def resolves(link, source):
    name, _, anchor = unquote(link).partition("#")
    target = source.parent / name if name else source
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_anchors_and_images_resolve(page):
    assert [link for link in links(page) if not resolves(link, page)] == []


@pytest.mark.parametrize("readme", ["README.md", "README.ja.md"])
def test_the_readme_leads_to_every_page(readme):
    linked = {ROOT / link.partition("#")[0] for link in links(ROOT / readme)}
    assert set((ROOT / "docs").glob("*.md")) - linked == set()


def test_the_pages_that_the_source_cites_exist():
    cited = [
        (path.relative_to(ROOT).as_posix(), link.decode())
        for path in FILES
        for link in re.findall(rb"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", path.read_bytes())
    ]
    assert cited
    assert [(path, link) for path, link in cited if not resolves(link, ROOT / "README.md")] == []
