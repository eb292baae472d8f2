"""From one case to its jobs, each with only the settings that decide its result."""

import json
import pkgutil
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import erosion_cfd
from erosion_cfd.case.load import input_files, validate_case, with_overrides
from erosion_cfd.case.model import Case
from erosion_cfd.erosion.settings import erosion_settings
from erosion_cfd.files import digest
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.mesh.settings import estimate_cells, mesh_settings
from erosion_cfd.particles.settings import tracking_settings
from erosion_cfd.problems import naming
from erosion_cfd.records import to_plain
from erosion_cfd.sources import source_hash
from erosion_cfd.stages import CFD
from erosion_cfd.stages.instant import cfd_stages, check_run, further_runs
from erosion_cfd.stages.job import NEEDS, Job, fingerprint
from erosion_cfd.stages.plan import SHARED, Asset

_SETTINGS: dict[str, Callable[[Case], Any]] = {
    "mesh": mesh_settings,
    "flow": flow_settings,
    "impacts": tracking_settings,
    "erosion": erosion_settings,
}
_VTK = {"flow_vtk": "flow", "tracks_vtk": "impacts", "wall_vtk": "erosion"}
# Packages whose modules a stage may import late, where `source_hash` does not see them.
_WHOLE_PACKAGES = {"life": ("case", "integrity", "screening"), "report": ("output",)}


@cache
def _code(stage: str) -> str:
    root, packages = Path(erosion_cfd.__file__).parent, _WHOLE_PACKAGES.get(stage, ())
    listed = ((p, module) for p in packages for module in pkgutil.iter_modules([str(root / p)]))
    modules = [f"erosion_cfd.{p}.{module.name}" for p, module in listed if not module.ispkg]
    code = source_hash(f"erosion_cfd.stages.{stage}", *modules)
    templates = sorted((root / "output/templates").iterdir()) if stage == "report" else []
    return fingerprint([code, *map(digest, templates)])


class _Chain:
    """Collects the jobs of a case and of its variants, which reuse every stage that they leave unchanged."""

    def __init__(self, case: Case) -> None:
        self.files = {str(path): digest(path) for path in input_files(case)}
        self.jobs: dict[str, Job] = {}
        """By a fingerprint of all that decides a job's result."""

    def add(
        self, stage: str, case: str | None, label: str, settings: dict[str, Any], inputs: dict[str, str], cells: int
    ) -> Job:
        """Add a job, which is a shared one if `case` is None."""
        text = json.dumps(settings)
        files = [content for path, content in self.files.items() if json.dumps(path) in text]
        identity = fingerprint([stage, settings, files, inputs])
        code = fingerprint([_code(stage), files])
        job = Job(stage, case or f"{SHARED}/{identity}", label, json.loads(text), code, inputs, cells)
        return self.jobs.setdefault(identity, job)

    def add_cfd(self, case: Case, stages: tuple[str, ...], owner: str | None, label: str) -> dict[str, Job]:
        """Add the CFD stages of a case or of a variant, and return them by stage."""
        done: dict[str, Job] = {}
        for stage in stages:
            settings = _SETTINGS[stage](case)
            cells = done["mesh"].cells if done else int(estimate_cells(settings))
            done[stage] = self.add(stage, owner, label, to_plain(settings), _inputs(stage, done), cells)
        return done


def _inputs(stage: str, done: dict[str, Job]) -> dict[str, str]:
    return {name: path for need in NEEDS[stage] if need in done for name, path in done[need].outputs.items()}


def _variants(case: Case) -> list[dict[str, Any]]:
    """The further runs, each as far as the wall loss, that the mesh study and the service history ask for."""
    return [{"purpose": why, "label": _label(keys), "overrides": keys} for why, keys in further_runs(case)]


def _label(overrides: dict[str, Any]) -> str:
    text = ", ".join(f"{key} {value}" for key, value in overrides.items() if value is not None)
    return re.sub(r"\d+\.\d{5,}", lambda digits: f"{float(digits[0]):.4g}", text)


def _add_variants(chain: _Chain, asset: Asset, variants: list[dict[str, Any]]) -> dict[str, str]:
    """Add the variants' jobs, and return their files as further inputs of the life stage."""
    inputs: dict[str, str] = {}
    for number, variant in enumerate(variants):
        label = variant["label"]
        with naming(label):
            case = validate_case(with_overrides(asset.keys, variant["overrides"]), asset.folder, label)
            check_run(case, CFD[-1])
            done = chain.add_cfd(case, CFD, None, f"{asset.name} ({label})")
        inputs |= {f"{name}_{number}": path for name, path in _inputs("life", done).items()}
    return inputs


def jobs_for(asset: Asset, wildcard: str, share: bool, until: str | None) -> list[Job]:
    """Check a case and return its jobs, upstream first."""
    case = validate_case(asset.keys, asset.folder, asset.source)
    with naming(asset.source):
        check_run(case, until)
        chain = _Chain(case)
        done = chain.add_cfd(case, cfd_stages(case, until), None if share else wildcard, asset.name)
        variants = _variants(case) if done and not until else []
        variant_inputs = _add_variants(chain, asset, variants)

    def add(stage: str, settings: dict[str, Any], further: dict[str, str]) -> None:
        cells = done["mesh"].cells if "mesh" in done else 0
        done[stage] = chain.add(stage, wildcard, asset.name, settings, _inputs(stage, done) | further, cells)

    # Where the case file lies matters only if it names other files.
    folder = str(asset.folder.resolve()) if chain.files else "."
    written = {"name": asset.name, "keys": asset.keys, "folder": folder, "files": list(chain.files)}
    add("life", {**written, "until": until, "variants": variants}, variant_inputs)
    for stage in [stage for stage, source in _VTK.items() if source in done]:
        add(stage, written if stage == "wall_vtk" else {}, {})
    if not until:
        add("report", written, {})
    return list(chain.jobs.values())
