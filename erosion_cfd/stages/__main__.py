"""The process of a job: `python -m erosion_cfd.stages STAGE THREADS [LATER STAGE...]`. A rule sends it a Request."""

import faulthandler
import gc
import importlib
import json
import os
import sys
import traceback
from typing import get_type_hints

from erosion_cfd import child
from erosion_cfd.files import keep_font_cache, write_text
from erosion_cfd.output.units import in_message, shown_in
from erosion_cfd.problems import ComputationError, InputError
from erosion_cfd.records import from_plain
from erosion_cfd.stages import Request, progress, settings_from


def main(stage: str, threads: str, *later: str) -> int:
    """Run each job that comes, until one fails or is the last, and return the exit status."""
    # numba reads these on import. Our kernels do the parallel work, and idle BLAS threads would only compete.
    os.environ.update(NUMBA_NUM_THREADS=threads, OMP_NUM_THREADS=threads, OPENBLAS_NUM_THREADS="1")
    # The flow's threads meet thousands of times a second, and with a longer spin a busy program stalls them.
    os.environ.setdefault("GOMP_SPINCOUNT", "3000")
    keep_font_cache()
    gc.set_threshold(50_000)  # drawing and compiling make many objects, and little garbage
    for plain in child.serve(*(f"erosion_cfd.stages.{name}" for name in (stage, *later))):
        request = from_plain(Request, plain)
        status = _run(request, request.stage or stage, request.threads or int(threads))
        if status or not request.stays:
            break
    gc.freeze()  # spares the last search for garbage
    return status


def _run(request: Request, stage: str, threads: int) -> int:
    def worded(text: str) -> str:
        with shown_in(request.units):
            return in_message(text)

    faulthandler.enable()
    print(f"{request.label}  {stage}, threads: {threads}", file=sys.stderr)
    child.load(module := f"erosion_cfd.stages.{stage}")
    try:
        with progress.shown(f"{request.label}  {stage}", worded):
            run = importlib.import_module(module).run
            if (numba := sys.modules.get("numba")) and not numba.config.DISABLE_JIT:
                numba.set_num_threads(threads)
            run(request.inputs, request.outputs, settings_from(get_type_hints(run)["settings"], request.params))
        return 0
    except InputError as error:
        status, message = 2, str(error)
    except (ComputationError, OSError) as error:
        status, message = 1, str(error)
    except MemoryError:
        status, message = 1, f"the {stage} stage ran out of memory. Lower mesh.refinement or tracking.particles."
    except Exception as error:
        traceback.print_exc()
        status, message = 1, f"the {stage} stage met a fault in erosion-cfd ({error!r}). See {request.log}."
    print(message, file=sys.stderr)
    write_text(request.failure, json.dumps([status, message]))
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
