import doctest
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.optimize import brentq

import nx_minorfree as mf
from asv_benchmarks import datasets
from tests.graphs import data_file

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            }


def test_the_map_to_the_paper_names_real_tests():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/paper.md").read_text("utf-8")))
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert named
    assert named <= set(re.findall(r"def (test_\w+)", sources))


def test_the_worked_example_shows_what_the_engine_computes():
    lines = list(runpy.run_path(ROOT / "docs/worked_example.py")["tables"]())
    assert len(lines) >= 10
    assert set(lines) <= set((ROOT / "docs/architecture.md").read_text("utf-8").splitlines())


def test_the_frank_wolfe_example_reaches_winnipegs_published_optimum():
    data_file("tap_winnipeg")
    examples = doctest.DocTestParser().get_examples((ROOT / "docs/planning.md").read_text("utf-8"))
    [source] = (each.source for each in examples if each.source.startswith("def equilibrium"))
    exec(source, names := {"mf": mf, "np": np, "brentq": brentq})
    network = datasets.Assignment("tap_winnipeg")
    trips = (network.data[key] for key in ("od_src", "od_dst", "od_trips"))
    flow = names["equilibrium"](network.G, network.cost, *trips, network.barred)
    objective = flow @ quad_vec(lambda part: network.cost(part * flow), 0, 1)[0]
    assert 0 <= objective / network.data["optimal_objective"] - 1 < 1e-4
