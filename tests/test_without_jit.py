"""The kernels are plain Python too, so that a debugger or a coverage tool can step through them."""

import os
import re
import subprocess
import sys
from pathlib import Path

SMALL = ["tests/flow/test_kernels.py", "tests/particles/test_kernels.py", "tests/erosion/test_laws.py"]


def test_the_kernel_tests_pass_without_numba():
    line = [sys.executable, "-m", "pytest", "-q", "-m", "kernel", "-p", "no:cacheprovider", *SMALL]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(line, cwd=Path(__file__).parents[1], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"\d+ passed", done.stdout) and not re.search("deselected|skipped", done.stdout)
