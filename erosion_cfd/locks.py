"""Locks between processes, which do not outlive a process that is killed."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout


@contextmanager
def locked(path: Path, waiting: str = "", seconds: float = -1) -> Iterator[None]:
    """Hold the lock, saying `waiting` if another process has it. After `seconds`, if given, go on without it.

    A thread may take a lock that it holds.
    """
    lock = None
    if FileLock.__name__ != SoftFileLock.__name__:
        with suppress(OSError, NotImplementedError):
            lock = _acquire(FileLock(path, is_singleton=True, fallback_to_soft=False), waiting, seconds)
    if lock is None:
        # Where the system has no locks, a file that names its owner stands in. Only that host can tell it dead.
        marker = path.with_suffix(".owner")
        advice = waiting and f"{waiting} If there is none, delete {marker}."
        lock = _acquire(SoftFileLock(marker, is_singleton=True), advice, seconds)
    try:
        yield
    finally:
        lock.release()


def _acquire(lock: BaseFileLock, waiting: str, seconds: float) -> BaseFileLock:
    try:
        lock.acquire(timeout=0.2)
    except Timeout:
        if waiting:
            print(waiting, file=sys.stderr, flush=True)
        with suppress(Timeout):
            lock.acquire(timeout=seconds)
    return lock
