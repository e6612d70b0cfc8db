"""The result of `explain`, as text for a terminal and as HTML for a notebook."""

from dataclasses import dataclass
from html import escape
from typing import Any

from nx_minorfree.insight.sampling import PatternSample
from nx_minorfree.oracles.core.costs import Prediction
from nx_minorfree.runtime.parallel.progress import format_seconds
from nx_minorfree.runtime.resources.memory import format_bytes

_NAMES_SHOWN, _NAME_LENGTH, _LEVELS_SHOWN = 5, 30, 6


@dataclass(frozen=True, repr=False)
class Explanation:
    """How well a graph suits the method. Print it, or let a notebook show it.

    Attributes
    ----------
    method : str or None
        What `distance_summary` would run: "patterns" or "search". None if it would raise.
    reason : str
        Why.
    separator_sizes : tuple of int
        The largest separator at each level of the tree, from the top. For a graph without small
        separators, only the size at which the tree was given up.
    top_separator : tuple
        The nodes of the first separator that has any, if the tree was finished.
    samples : tuple
        Named tuples (r, pieces, boundary, patterns): the mean boundary size and pattern count of
        the pieces with at most r interior nodes.
    predictions : dict
        Named tuples (seconds, nbytes, obstacle), under "summary", "betweenness" and each oracle's
        class name, followed by a space and its method if it has several. Where a thing cannot be
        built, `obstacle` says why and the other two are None.
    """

    method: str | None
    reason: str
    separator_sizes: tuple[int, ...]
    top_separator: tuple[Any, ...]
    samples: tuple[PatternSample, ...]
    predictions: dict[str, Prediction]
    _graph: str

    def _sentences(self) -> list[str]:
        verdict = f'would use "{self.method}"' if self.method else "cannot run"
        sentences = [self._graph, f"distance_summary {verdict}, because {self.reason}."]
        if self.separator_sizes:
            sizes = _listed([f"{size:,}" for size in self.separator_sizes], _LEVELS_SHOWN)
            sentences.append(f"Largest separator at each level, from the top: {sizes}")
        if self.top_separator:
            names = [repr(node)[:_NAME_LENGTH] for node in self.top_separator]
            sentences.append(f"Nodes of the first separator: {_listed(names, _NAMES_SHOWN)}")
        return sentences

    def _tables(self) -> list[list[tuple[str, ...]]]:
        """Each table's first row is its heading. A short row ends in a remark."""
        patterns = [tuple(f"{value:,.0f}" for value in sample) for sample in self.samples]
        costs = [_cost_row(name, cost) for name, cost in self.predictions.items()]
        tables = [
            [("r", "pieces", "boundary", "patterns a piece"), *patterns],
            [("predicted", "time", "memory"), *costs],
        ]
        return [table for table in tables if len(table) > 1]

    def __repr__(self) -> str:
        return "\n\n".join(["\n".join(self._sentences()), *map(_text_table, self._tables())])

    def _repr_html_(self) -> str:
        paragraphs = (f"<p>{escape(sentence)}</p>" for sentence in self._sentences())
        return "\n".join([*paragraphs, *map(_html_table, self._tables())])


def _cost_row(name: str, cost: Prediction) -> tuple[str, ...]:
    if cost.seconds is None or cost.nbytes is None:
        return name, cost.obstacle
    return name, format_seconds(cost.seconds), format_bytes(cost.nbytes)


def _listed(items: list[str], most: int) -> str:
    return ", ".join(items[:most] + ["..."] * (len(items) > most))


def _text_table(rows: list[tuple[str, ...]]) -> str:
    full = [row for row in rows if len(row) == len(rows[0])]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]
    first = max(len(row[0]) for row in rows)
    return "\n".join(
        "   ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def _html_table(rows: list[tuple[str, ...]]) -> str:
    lines = ["<tr>" + "".join(f"<th>{escape(cell)}</th>" for cell in rows[0]) + "</tr>"]
    for *cells, last in rows[1:]:
        start = "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        span = len(rows[0]) - len(cells)
        lines.append(f'<tr>{start}<td colspan="{span}">{escape(last)}</td></tr>')
    return "<table>" + "".join(lines) + "</table>"
