"""Python processes that start without a shell, load their libraries while the parent works, and end when it ends."""

import contextlib
import gc
import importlib
import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

Child = subprocess.Popen[bytes]
_PACKAGE = Path(__file__).parent
INSTALLED = (_PACKAGE / "_workflow").is_dir()
_DONE = b"\0done\n"


def start(module: str, *arguments: str, stdout: int | None = None, replies: bool = False) -> Child:
    """Start a module that calls `receive` or `serve`. It imports this copy of the package, not one in its folder."""
    paths = [str(_PACKAGE.parent)] * (not INSTALLED) + [path for path in [os.environ.get("PYTHONPATH")] if path]
    environment = os.environ | ({"PYTHONPATH": os.pathsep.join(paths)} if paths else {})
    command = [sys.executable, "-P", "-m", module, *arguments]
    stderr = subprocess.PIPE if replies else subprocess.DEVNULL
    return Child(command, env=environment, stdin=subprocess.PIPE, stdout=stdout, stderr=stderr, bufsize=-1)


def send(child: Child, log: str, request: Any) -> None:
    """Set the child to work, with `log` as its standard error. It stops as soon as `child.stdin` is closed."""
    assert child.stdin
    with contextlib.suppress(OSError):  # its exit status tells of a child that is gone
        child.stdin.write(json.dumps([log, request]).encode() + b"\n")
        child.stdin.flush()


def prepare(child: Child) -> None:
    """Let a child that waits in `serve` make the imports of its later work."""
    send(child, os.devnull, None)


def replied(child: Child) -> bool:
    """Wait until a child that was started with `replies` is ready for a further request. False if it ends instead."""
    assert child.stderr
    return any(line.endswith(_DONE) for line in child.stderr)


def stop(child: Child) -> None:
    """End the child at once, and wait for that."""
    child.kill()
    with contextlib.suppress(OSError), child:
        pass


def load(module: str) -> None:
    """Import a module ahead of its use, which is where a fault in it will be reported."""
    gc.disable()  # importing makes no garbage, and searching for some would take a fifth of the time
    with contextlib.suppress(Exception):
        importlib.import_module(module)
    gc.freeze()
    gc.enable()


def receive(*modules: str, orphaned: Callable[[], None] | None = None) -> Any:
    """In the child: import the modules, and then wait for the request. `orphaned` is its last act if it is stopped."""
    lines = _listen(orphaned)
    for module in modules:
        load(module)
    log, request = json.loads(lines.get())
    _errors_to(log)
    return request


def serve(*modules: str) -> Iterator[Any]:
    """In the child: yield each request, and reply when asked for the next.

    The modules load at the start and after each `prepare`, for as long as no request waits.
    """
    lines, ahead, replies, request = _listen(None), list(modules), os.dup(2), None
    while True:
        _errors_to(os.devnull)
        while request is None and ahead and lines.empty():
            load(ahead.pop(0))
        log, request = json.loads(lines.get())
        if request is not None:
            _errors_to(log)
            yield request
            sys.stderr.flush()
            os.write(replies, _DONE)
            gc.collect()


def _listen(orphaned: Callable[[], None] | None) -> queue.SimpleQueue[bytes]:
    """The parent's lines, as they come. This process ends when they do."""
    pipe, lines = os.fdopen(os.dup(0), "rb"), queue.SimpleQueue[bytes]()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows a pending read of it would block the loading of libraries

    def watch() -> None:
        line = b""
        for line in pipe:
            lines.put(line)
        if line and orphaned:
            orphaned()
        os._exit(int(bool(line)))

    threading.Thread(target=watch, daemon=True).start()
    return lines


def _errors_to(log: str) -> None:
    file = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    os.dup2(file, 2)
    os.close(file)
