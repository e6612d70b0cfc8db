"""Rewrites the table in docs/functions.md: `python -m tests.backend.functions_table`."""

from pathlib import Path

from nx_minorfree.backend.functions import FUNCTIONS

PAGE = Path(__file__).parents[2] / "docs" / "functions.md"
START, END = "<!-- generated: start -->\n", "<!-- generated: end -->\n"


def with_current_table(page):
    rows = [f"| `{name}` | {function.how} |\n" for name, function in FUNCTIONS.items()]
    table = "".join(["| function | how it is answered |\n|---|---|\n", *rows])
    return page[: page.index(START)] + START + table + page[page.index(END) :]


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
