"""Every link in the manual leads somewhere, and so does every mention of a page in the source."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE_FOLDERS = ".ci benchmarks deploy grammars hub hubbub servers tasks templates tests training".split()
FENCED = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)


def links_in(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", page.read_text()))
    return re.findall(r"\]\(([^)\s]+)[^)]*\)", prose) + re.findall(r"^\[[^\]]+\]: +(\S+)", prose, re.MULTILINE)


def anchors_in(page):
    """The anchors that GitHub gives to a page's headings."""
    anchors = set()
    seen = Counter()
    for heading in re.findall(r"^#+ +(.*?) *$", FENCED.sub("", page.read_text()), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading).lower()
        anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return anchors


def exists(path, anchor):
    return path.exists() and (not anchor or path.suffix != ".md" or anchor in anchors_in(path))


def broken_links(page):
    broken = []
    for link in links_in(page):
        parts = urlsplit(link)
        target = page.parent / unquote(parts.path) if parts.path else page
        if not parts.scheme and not exists(target, parts.fragment):
            broken.append(link)
    return broken


def source_files():
    yield from (path for path in ROOT.iterdir() if path.is_file())
    for folder in SOURCE_FOLDERS:
        yield from (path for path in (ROOT / folder).rglob("*") if path.is_file() and path.suffix != ".pyc")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_links_of_a_page_resolve(page):
    broken = broken_links(page)
    assert not broken, "\n".join(broken)


def test_the_pages_that_source_files_name_exist():
    missing = []
    for source in source_files():
        text = source.read_bytes().decode(errors="ignore")
        for path, anchor in re.findall(r"(?<![\w/])(docs/[\w/-]+\.md)(?:#([\w-]+))?", text):
            if not exists(ROOT / path, anchor):
                missing.append(f"{source.relative_to(ROOT)}: {path} {anchor}")
    assert not missing, "\n".join(missing)


def test_the_contents_lead_to_every_page():
    contents = ROOT / "docs/README.md"
    listed = {(contents.parent / urlsplit(link).path).resolve() for link in links_in(contents)}
    unlisted = [str(page.relative_to(ROOT)) for page in PAGES[1:] if page not in {contents, *listed}]
    assert not unlisted, "\n".join(unlisted)


def test_a_missing_page_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `say` command\n[a](#the-say-command) [b](#other) [c](gone.md) `[d](code)` [e](page.md)\n")
    assert broken_links(page) == ["#other", "gone.md"]
