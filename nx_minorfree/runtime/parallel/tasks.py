"""What a job is, wherever it runs."""

import functools
from collections.abc import Sequence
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


def run_batch(job: Job[Result], batch: list[Any]) -> Result:
    """The combined result of some tasks, on a worker that has no bar to report to."""
    return functools.reduce(job.combine, (job.run(task, Progress(False)) for task in batch))
