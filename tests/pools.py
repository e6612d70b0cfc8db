"""A pool of processes that shows whether it was used."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


class CountingProcesses(ProcessPoolExecutor):
    def __init__(self, workers):
        super().__init__(workers, get_context("spawn"))
        self.futures = []

    def submit(self, *call):
        self.futures.append(super().submit(*call))
        return self.futures[-1]

    @property
    def finished(self):
        """How many calls its processes have answered."""
        return sum(future.done() and not future.exception() for future in self.futures)
