"""A stage's progress: every line in its log, a live bar in a terminal, and a few plain lines anywhere else."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Lock, Thread

_BAR = 20
_SECONDS_A_FRAME, _SECONDS_A_LINE = 0.2, 60.0


class _Display:
    """The bar takes one line and leaves the cursor at its start, so that other jobs can write over it."""

    def __init__(self) -> None:
        self.title, self.text = "", ""
        self.worded: Callable[[str], str] = str
        self.share: float | None = None
        self.started = time.monotonic()
        self.next_line = 0.0
        self.live, self._lock = False, Lock()

    def write(self, line: str, passing: bool = False) -> None:
        with self._lock, suppress(OSError, ValueError):  # a closed terminal must not cost the solve
            if self.live:
                width = os.get_terminal_size().columns or 80
                line = (line[: width - 1] if passing else line).ljust(width - 1)
            line = line.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding)
            sys.stdout.write(line + ("\r" if passing else "\n"))
            sys.stdout.flush()

    def animate(self, done: Event) -> None:
        full, empty = "█░" if sys.stdout.encoding.lower() == "utf-8" else "#-"
        while not done.wait(_SECONDS_A_FRAME):
            seconds = time.monotonic() - self.started
            if self.share is None:  # no end is in sight, so a block goes round
                bar, share = (empty * (int(seconds / _SECONDS_A_FRAME) % _BAR) + full).ljust(_BAR, empty), ""
            else:
                bar, share = (full * int(_BAR * self.share)).ljust(_BAR, empty), f" {100 * self.share:3.0f} %"
            self.write(f"{self.title} {bar}{share} {seconds:.0f} s  {self.text}", passing=True)
        self.write("", passing=True)


_display = _Display()


@contextmanager
def shown(title: str, worded: Callable[[str], str] = str) -> Iterator[None]:
    """Show, under this title, what the block announces. `worded` puts a line into the reader's units."""
    _display.worded = worded
    _display.title, _display.live, _display.started = title, sys.stdout.isatty(), time.monotonic()
    _display.text, _display.share, _display.next_line = "", None, 0.0
    done = Event()
    bar = Thread(target=_display.animate if _display.live else None, args=[done], daemon=True)
    bar.start()
    try:
        yield
    finally:
        done.set()
        bar.join()


def announce(text: str) -> None:
    """Show a line that stays."""
    print(text, file=sys.stderr, flush=True)
    _display.write(f"{_display.title}: {_display.worded(text)}")


def advance(share: float | None, text: str) -> None:
    """Say what share of the work is done, if that is known. The bar never goes back."""
    print(text, file=sys.stderr, flush=True)
    _display.text = text = _display.worded(text)
    if share is not None:
        _display.share = min(max(share, _display.share or 0.0), 1.0)
    if not _display.live and time.monotonic() >= _display.next_line:
        _display.next_line = time.monotonic() + _SECONDS_A_LINE
        _display.write(f"{_display.title}: {text}")
