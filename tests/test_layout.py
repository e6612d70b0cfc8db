"""The folders import one way, in the order of docs/architecture.md."""

import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "nx_minorfree"
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
TABLES = [
    folders for part in PAGE.split("\n\n") if (folders := re.findall(r"(?m)^\| `(\w+)/` \|", part))
]


@pytest.mark.parametrize(("parent", "order"), [("", TABLES[0]), ("oracles", TABLES[1])])
def test_each_folder_imports_only_from_those_above_it(parent, order):
    home = PACKAGE / parent
    assert set(order) == {init.parent.name for init in home.glob("*/__init__.py")}
    prefix = ".".join(home.relative_to(ROOT).parts)
    for place, folder in enumerate(order):
        for path in (home / folder).rglob("*.py"):
            imported = re.findall(rf"from {prefix}\.([a-z]\w+)", path.read_text(encoding="utf-8"))
            assert set(imported) <= set(order[: place + 1]), path


def test_a_class_name_means_one_class():
    sources = (path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"(?m)^class (\w+)", source))
    assert [name for name, count in names.items() if count > 1] == []
