"""Ranks a register's components, by CFD where it ran and by screening elsewhere."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from erosion_cfd.assets import Outcome
from erosion_cfd.files import atomic
from erosion_cfd.fleet.plant import FILES, Plant
from erosion_cfd.fleet.terminal import print_ranking
from erosion_cfd.stages import Files
from erosion_cfd.stages.settings import RankingSettings


@cache
def screened(register: Path, base: Path, rank_by: Any) -> Plant:
    return Plant.screened(register, base, measure=rank_by)


def run(inputs: Files, outputs: Files, settings: RankingSettings) -> None:
    summaries = zip(settings.solved, inputs.each("summaries"), strict=True)
    outcomes = {name: Outcome(0, "", json.loads(path.read_bytes()), Path(name)) for name, path in summaries}
    _write(_finished(settings, outcomes), [outputs[suffix] for suffix in FILES])


def conclude(settings: RankingSettings, outcomes: Mapping[str, Outcome], paths: Sequence[Path]) -> int:
    """Show the ranking and return its exit status. It is written here if a failed solve kept `run` from it."""
    plant = _finished(settings, outcomes)
    if not paths[0].exists():
        _write(plant, paths)
    print_ranking(plant, paths[0].parent.parent)
    return plant.exit_status


def _finished(settings: RankingSettings, outcomes: Mapping[str, Outcome]) -> Plant:
    refused = {name: Outcome(2, message, None, Path()) for name, message in settings.refused.items()}
    return screened(settings.register, settings.base, settings.rank_by).finished({**refused, **outcomes})


def _write(plant: Plant, paths: Sequence[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        plant.write(Path(folder))
        for name, path in zip(FILES.values(), paths, strict=True):
            with atomic(path) as partial:
                shutil.copyfile(Path(folder, name), partial)
