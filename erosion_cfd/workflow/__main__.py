"""The Snakemake that `erosion-cfd` starts: `python -m erosion_cfd.workflow local|slurm`. It ends with its parent."""

import importlib
import os
import pkgutil
import signal
import sys
import time

from erosion_cfd import child


def _cancel_cluster_jobs() -> None:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(15)


is_local = sys.argv[1] == "local"
if is_local:  # it needs neither the plugins nor pandas, and Snakemake would spend a third of its start on them
    listed = pkgutil.iter_modules
    pkgutil.iter_modules = lambda path=None, prefix="": listed(path or [], prefix)
    sys.modules["pandas"] = None  # type: ignore[assignment]
folder, arguments = child.receive("snakemake.cli", "smart_open", orphaned=None if is_local else _cancel_cluster_jobs)
os.chdir(folder)
importlib.import_module("snakemake.cli").main(arguments)
