"""The README and every page of the manual: their Python runs, and their links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^(?P<indent> *)```(?P<language>\w*)\n(?P<code>.*?)^ *```$", re.M | re.S)


def name(page):
    return page.relative_to(ROOT).as_posix()


def program(text):
    """A page's Python blocks, each on the lines where it stands, so that tracebacks match."""
    source = ""
    for block in FENCED.finditer(text):
        if block["language"] == "python":
            source += "\n" * (text.count("\n", 0, block.start("code")) - source.count("\n"))
            source += re.sub(f"(?m)^{block['indent']}", "", block["code"])
    return source


def anchors(text):
    headings = re.findall(r"^#+ +(.*)", FENCED.sub("", text), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    prose = re.sub(r"`[^`]*`", "", FENCED.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r"\]\(([^)\s]+)", prose):
        url = urlsplit(link)
        if url.scheme:
            continue
        target = page.parent / unquote(url.path) if url.path else page
        if not target.exists():
            yield link
        elif url.fragment and target.suffix == ".md":
            headings = anchors(target.read_text(encoding="utf-8"))
            if unquote(url.fragment) not in headings:
                yield link


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")], ids=name
)
def test_the_python_of_a_page_runs(page, tmp_path):
    """In its own interpreter, so that a page cannot lean on what another imported."""
    source = program(page.read_text(encoding="utf-8"))
    assert source
    script, folder = tmp_path / f"{page.stem}_page.py", tmp_path / "empty"
    script.write_text(source, encoding="utf-8")
    folder.mkdir()
    command = [sys.executable, "-X", "utf8", script]
    run = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_of_a_page_resolve(page):
    assert not list(broken_links(page))


def test_python_blocks_keep_their_line_numbers():
    text = "Text\n```sh\nls\n```\n```python\na = 1\n```\n1. Item\n   ```python\n   b = a\n   ```\n"
    assert program(text) == "\n" * 5 + "a = 1\n" + "\n" * 3 + "b = a\n"


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `x`\n[a](page.md#the-x) [b](#y) [`c`](gone.md) `f[0](x)`\n")
    assert list(broken_links(page)) == ["#y", "gone.md"]
