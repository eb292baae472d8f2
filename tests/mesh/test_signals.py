"""gmsh resets signal handlers when it starts. The expected behaviour is that of a process that never used it."""

import signal
import subprocess
import sys

import pytest

SCRIPT = """
import signal, threading
from erosion_cfd.mesh.session import session
from erosion_cfd.mesh.settings import EXAMPLES, inlet_bore
from tests.mesh.samples import case_of

caught = []
signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as nohup leaves it
signal.signal(signal.SIGTERM, lambda *_: caught.append(1))

def probe():
    for number in (signal.SIGHUP, signal.SIGPIPE, signal.SIGTERM):
        signal.raise_signal(number)

def survey():
    print(round(inlet_bore(case_of({"kind": "cad", "file": str(EXAMPLES / "elbow.step")})), 3))

with session():
    probe()
probe()
try:
    with session():
        raise KeyError
except KeyError:
    probe()
thread = threading.Thread(target=survey)
thread.start()
thread.join()
probe()
print(len(caught))
"""


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs POSIX signals")
def test_handlers_hold_during_and_after_gmsh_in_any_thread(pytestconfig):
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, ["0.05", "4"]), done.stderr
