"""Which steps are compiled, and whether the others are worth it. Imports no array library."""

import contextlib
import functools
from collections.abc import Iterator, Sequence

from nx_minorfree.runtime.break_even import Account, StoredAccount
from nx_minorfree.runtime.jit.cache_files import account_file, is_stored
from nx_minorfree.runtime.jit.steps import Step

# The names of the steps that this process has loaded or compiled, or has decided to compile.
ready: set[str] = set()
_is_eager = False


def is_ready(step: Step) -> bool:
    """Whether using a step needs no further decision."""
    return _is_eager or step.name in ready or is_stored(step.name)


def price(steps: Sequence[Step]) -> float:
    """The seconds that compiling those of the steps would take which are not ready."""
    return sum(step.seconds for step in steps if not is_ready(step))


@functools.cache
def stored_account(name: str) -> Account:
    """The account of that name, which lies beside the compiled kernels."""
    return StoredAccount(account_file(name))


def account_for(steps: Sequence[Step]) -> Account:
    """The account of what calls have lost for want of these steps."""
    return stored_account(steps[-1].name)


def is_worth_compiling(steps: Sequence[Step], *, saving: float = 0.0, lost: float = 0.0) -> bool:
    """Whether to use some steps now.

    `saving` is what the call at hand would gain by them, and `lost` what earlier calls would have.
    """
    if not (seconds := price(steps)):
        return True
    account_for(steps).add(lost)
    return account_for(steps).offer(seconds, saving)


def commit_to(steps: Sequence[Step]) -> None:
    """Count the steps as paid for. They are compiled when they are first used."""
    ready.update(step.name for step in steps)


@contextlib.contextmanager
def compiling_eagerly() -> Iterator[None]:
    """Within the block, every call takes its fastest tier, however long that takes to compile."""
    global _is_eager
    was_eager, _is_eager = _is_eager, True
    try:
        yield
    finally:
        _is_eager = was_eager
