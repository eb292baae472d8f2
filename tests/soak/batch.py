"""The process that draws a few cases, takes them through one `run`, and stores what became of each."""

import shutil
from pathlib import Path

import erosion_cfd
from erosion_cfd import child
from tests.soak.cases import draw, name_of
from tests.soak.judge import judge, refused
from tests.soak.ledger import Ledger


def run_batch(ledger, seeds):
    """An exception ends the process. The soak then runs each case alone, and so finds the one at fault."""
    out = ledger.work(seeds)
    shutil.rmtree(out, ignore_errors=True)
    drawn, waiting = {seed: draw(seed, out / "cases") for seed in seeds}, []

    def record(seed, found):
        ledger.store(seed, {"features": drawn[seed].features, "folder": str(out), **found})

    for seed in seeds:
        try:
            erosion_cfd.check(erosion_cfd.load_case(drawn[seed].path))
            waiting.append(seed)
        except erosion_cfd.InputError as error:
            record(seed, refused(drawn[seed].path.name, 2, str(error)))
    try:
        outcomes = erosion_cfd.run([drawn[seed].path for seed in waiting], out, cores=1)
    except erosion_cfd.InputError as error:
        if len(waiting) > 1:
            raise
        record(waiting[0], refused(name_of(waiting[0]), 2, str(error)))
        return
    for seed in waiting:
        record(seed, judge(out, name_of(seed), outcomes[name_of(seed)]))
    if not any(ledger.is_notable(seed) for seed in seeds):
        shutil.rmtree(out)


if __name__ == "__main__":
    folder, seeds = child.receive()
    run_batch(Ledger(Path(folder)), seeds)
