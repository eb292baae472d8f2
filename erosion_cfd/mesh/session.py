"""A quiet, repeatable gmsh session."""

import ctypes
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.problems import ComputationError

FACE_TYPES = {3: 2, 4: 3}
"""gmsh's element type by number of corners."""


def _keep_signals() -> Callable[[], None]:
    """Return a function that puts the signal handlers back as they are now.

    gmsh's libraries reset them behind Python's back, which would undo `nohup` and every clean-up on SIGTERM. The
    `signal` module neither sees that nor works outside the main thread, so the interpreter's C functions are used.
    """
    get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
    handlers = {number: get(number) for number in signal.valid_signals()}

    def restore() -> None:
        for number, handler in handlers.items():
            if get(number) != handler:
                put(number, handler)

    return restore


@contextmanager
def session(options: dict[str, float] | None = None) -> Iterator[Any]:
    """Yield gmsh with an empty model. It runs on one thread, since more make the mesh differ from run to run."""
    try:
        import gmsh
    except OSError as error:
        raise ComputationError(
            f"gmsh cannot start ({error}). On Debian or Ubuntu run: sudo apt-get install libglu1-mesa libgl1 "
            "libxrender1 libxcursor1 libxfixes3 libxft2 libxinerama1 libfontconfig1 libgomp1"
        ) from None
    restore_signals = _keep_signals()
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        restore_signals()
        for name, value in {"General.Terminal": 0, "General.NumThreads": 1, **(options or {})}.items():
            gmsh.option.setNumber(name, value)
        yield gmsh
    finally:
        gmsh.finalize()
        restore_signals()


@contextmanager
def private_copy(path: Path, suffix: str) -> Iterator[str]:
    """Yield a copy of a user's file, alone in a new folder, while libraries' chatter is discarded.

    gmsh picks a reader by the name, runs as a script whatever it has no reader for, and also runs NAME.opt if that lies
    beside the file. So the caller picks the suffix, and only one that gmsh has a reader for.
    """
    with tempfile.TemporaryDirectory() as folder, quiet():
        yield str(shutil.copyfile(path, Path(folder, f"input{suffix}")))


@contextmanager
def quiet(log: str | Path = os.devnull) -> Iterator[None]:
    """Send what compiled libraries print to a file, or nowhere."""
    sys.stdout.flush()
    with open(log, "w") as file:
        kept = {stream: os.dup(stream) for stream in (1, 2)}
        try:
            for stream in kept:
                os.dup2(file.fileno(), stream)
            yield
        finally:
            for stream, original in kept.items():
                os.dup2(original, stream)
                os.close(original)


def model_points(gmsh: Any) -> tuple[Array, Array]:
    """The model's nodes, and the row of each node tag among them."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    row = np.full(int(tags.max(initial=0)) + 1, -1, np.int32)
    row[tags] = np.arange(len(tags))
    return coordinates.reshape(-1, 3), row
