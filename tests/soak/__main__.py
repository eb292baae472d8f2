"""Run seeded whole cases, and judge them. It may be stopped at any time, and goes on where it was."""

import argparse
import subprocess
import sys
import time
from pathlib import Path

from erosion_cfd import child
from erosion_cfd.locks import locked
from erosion_cfd.machine import usable_cores, usable_memory
from tests.soak.cases import CASES
from tests.soak.ledger import ROOT, Ledger, code_hash, misses, table

_SECONDS_A_CASE = 1200
_BYTES_A_WORKER = 3 * 10**9


def start(ledger, seeds):
    log = ledger.work(seeds).with_suffix(".log")
    log.unlink(missing_ok=True)
    process = child.start("tests.soak.batch", stdout=subprocess.DEVNULL)
    child.send(process, str(log), [str(ledger.folder), seeds])
    return process


def soak(ledger, seeds, workers, size):
    """Run the seeds that have no outcome yet. A batch that crashes or hangs is run again case by case."""
    due = ledger.missing(seeds)
    waiting, running = [due[first : first + size] for first in range(0, len(due), size)], {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                batch = waiting.pop(0)
                running[start(ledger, batch)] = batch, time.monotonic() + _SECONDS_A_CASE * len(batch)
            time.sleep(0.1)
            for process, (batch, deadline) in list(running.items()):
                if (status := process.poll()) is None and time.monotonic() < deadline:
                    continue
                child.stop(process)
                del running[process]
                if len(batch) > 1:
                    waiting[:0] = [[seed] for seed in ledger.missing(batch)]
                elif ledger.missing(batch):
                    end = "hung" if status is None else f"ended with status {status}"
                    ledger.store(batch[0], {"faults": [f"the run {end}; see {ledger.work(batch)}.log"]})
                print(f"{len(seeds) - len(ledger.missing(seeds))} of {len(seeds)} cases done", flush=True)
    finally:
        for process in running:
            child.stop(process)


def seed_range(text):
    first, _, last = text.partition("-")
    if not (seeds := range(int(first), int(last or first) + 1)):
        raise ValueError(text)
    return seeds


def count(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("--seeds", type=seed_range, default=range(CASES), help=f"N or FIRST-LAST; 0-{CASES - 1}")
    parser.add_argument("--workers", type=lambda text: None if text == "auto" else count(text), help="of one core each")
    parser.add_argument("--batch", type=count, default=10, help="cases in one run; 10")
    parser.add_argument("--out", type=Path, default=ROOT / "results/_soak", help="where the outcomes are kept")
    options = parser.parse_args(arguments)
    workers = options.workers or max(1, min(usable_cores(), usable_memory() // _BYTES_A_WORKER))
    ledger = Ledger(options.out.resolve() / (code := code_hash()))
    ledger.folder.mkdir(parents=True, exist_ok=True)
    with locked(ledger.folder / "lock", f"Waiting for another soak in {ledger.folder} to end."):
        due = ledger.missing(options.seeds)
        print(f"{len(due)} of {len(options.seeds)} cases are due. Outcomes go to {ledger.folder}", flush=True)
        try:
            soak(ledger, options.seeds, workers, options.batch)
        except KeyboardInterrupt:
            print("Stopped. The same command goes on from here.")
            return 130
        finally:
            if changed := code_hash() != code:
                for seed in due:
                    ledger.path(seed).unlink(missing_ok=True)
    if changed:
        print("The code changed during the soak, so its outcomes do not count. Run it again.")
        return 1
    outcomes = [ledger.load(seed) for seed in options.seeds]
    print(f"\n{table(outcomes)}\n")
    for each in (each for each in outcomes if "refusal" in each):
        print(f"Refused: seed {each['seed']} ({each['family']}): {each['refusal']}")
    print("\n".join(f"MISS: {miss}" for miss in misses(outcomes)) or "The soak passed.")
    return 1 if misses(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
