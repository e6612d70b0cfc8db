import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {heading.lower().replace(" ", "-") for heading in headings}


def test_the_map_to_the_paper_names_real_tests():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/paper.md").read_text("utf-8")))
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert named
    assert named <= set(re.findall(r"def (test_\w+)", sources))


def test_the_worked_example_shows_what_the_engine_computes():
    lines = list(runpy.run_path(ROOT / "docs/worked_example.py")["tables"]())
    assert len(lines) >= 10
    assert set(lines) <= set((ROOT / "docs/architecture.md").read_text("utf-8").splitlines())
