"""The Snakemake that `erosion-cfd` starts: `python -m erosion_cfd.workflow local|slurm`. It ends with its parent."""

import importlib
import os
import pkgutil
import signal
import sys
import time

from erosion_cfd import child

_NEEDED = ("snakemake.cli", "snakemake.report.html_reporter", "smart_open", "erosion_cfd.workflow.rules")


def _cancel_cluster_jobs() -> None:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(15)


is_local = sys.argv[1] == "local"
if is_local:  # it needs no plugin, pandas or numpy, which Snakemake would spend half of its start on
    listed = pkgutil.iter_modules
    pkgutil.iter_modules = lambda path=None, prefix="": listed(path or [], prefix)
    sys.modules.update(pandas=None, numpy=None)  # type: ignore[call-overload]
folder, arguments = child.receive(*_NEEDED, orphaned=None if is_local else _cancel_cluster_jobs)
os.chdir(folder)
try:
    importlib.import_module("snakemake.cli").main(arguments)
except SystemExit as end:
    sys.stderr.flush()
    os._exit(int(bool(end.code)))  # Python would wait a second for a timer that Snakemake's scheduler leaves running
