"""Python processes that start without a shell, load their libraries while the parent works, and end when it ends."""

import contextlib
import gc
import importlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

Child = subprocess.Popen[bytes]
_PACKAGE = Path(__file__).parent
INSTALLED = (_PACKAGE / "_workflow").is_dir()


def start(module: str, *arguments: str, stdout: int | None = None) -> Child:
    """Start a module that calls `receive`. It imports this very copy of the package, and nothing from its folder."""
    paths = [str(_PACKAGE.parent)] * (not INSTALLED) + [path for path in [os.environ.get("PYTHONPATH")] if path]
    environment = os.environ | ({"PYTHONPATH": os.pathsep.join(paths)} if paths else {})
    command = [sys.executable, "-P", "-m", module, *arguments]
    return Child(command, env=environment, stdin=subprocess.PIPE, stdout=stdout, stderr=subprocess.DEVNULL, bufsize=-1)


def send(child: Child, log: str, request: Any) -> None:
    """Set the child to work, with `log` as its standard error. It stops as soon as `child.stdin` is closed."""
    assert child.stdin
    with contextlib.suppress(OSError):  # its exit status tells of a child that is gone
        child.stdin.write(json.dumps([log, request]).encode() + b"\n")
        child.stdin.flush()


def receive(*modules: str, orphaned: Callable[[], None] | None = None) -> Any:
    """In the child: import the modules, and then wait for the request. `orphaned` is its last act if it is stopped."""
    line = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows a pending read of it would block the loading of libraries
    gc.disable()  # importing makes no garbage, and searching for some would take a fifth of the time
    with contextlib.suppress(Exception):  # the fault comes again once there is a log for it
        for module in modules:
            importlib.import_module(module)
    gc.freeze()
    gc.enable()
    log, request = json.loads(line.readline() or os._exit(0))
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 2)

    def watch() -> None:
        os.read(line.fileno(), 1)
        if orphaned:
            orphaned()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    return request
