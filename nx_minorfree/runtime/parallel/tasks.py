"""What a job is, wherever it runs."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from nx_minorfree.runtime.parallel.progress import Progress

Result = TypeVar("Result")


class Job(Protocol[Result]):
    """Work that pickles, and whose results can be combined in any grouping."""

    @property
    def title(self) -> str: ...

    def tasks(self) -> Sequence[tuple[Any, int]]:
        """At least one task, each with the amount of work that it reports; the largest first."""

    def run(self, task: Any, progress: Progress) -> Result: ...

    @staticmethod
    def combine(first: Result, second: Result) -> Result:
        """A new result. Both arguments stay as they are, since a task may be retried."""


def combine_all(combine: Callable[[Result, Result], Result], results: Iterator[Result]) -> Result:
    """Combine one or more results, and hold only their total while the next is computed.

    `functools.reduce` would also keep the last result and the total before it.
    """
    total = next(results)
    for result in results:
        total = combine(total, result)
        del result
    return total


def run_batch(job: Job[Result], batch: list[Any]) -> Result:
    """The combined result of some tasks, on a worker that has no bar to report to."""
    return combine_all(job.combine, (job.run(task, Progress(False)) for task in batch))
