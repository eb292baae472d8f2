"""From cases as they are written to a plan. Every fault that can be known beforehand is raised here."""

import json
import os
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from erosion_cfd.assets import Asset, Outcome
from erosion_cfd.case.load import input_files, read_keys, validate_case, with_overrides
from erosion_cfd.case.model import Case
from erosion_cfd.files import digest, fingerprint
from erosion_cfd.mesh.settings import estimate_cells
from erosion_cfd.problems import InputError, naming
from erosion_cfd.records import to_plain
from erosion_cfd.sources import source_hash
from erosion_cfd.stages import CFD
from erosion_cfd.stages.derive import CFD_SETTINGS, life_settings, picture_settings
from erosion_cfd.stages.instant import cfd_stages, check_run
from erosion_cfd.stages.settings import RankingSettings, ReportSettings
from erosion_cfd.workflow.plan import Entry, Plan, Task

SHARED = "_shared"
"""The folder, under meshes/, results/ and logs/, of solves that are named after their settings."""

# Snakemake reads braces in a path as wildcards, and commas and quotes confuse its cluster jobs.
_PLAIN_NAME = re.compile(r"\w[\w .+-]*")
_VIEWS = {"flow_vtk": "flow", "tracks_vtk": "impacts", "wall_vtk": "erosion"}


def plan_files(
    paths: Iterable[Path], overrides: Sequence[str] = (), until: str | None = None, lenient: bool = False
) -> Plan:
    """Plan case files, and raise the faults of all at once. With `lenient`, a case without sand ends at the flow."""
    plan, faults = Plan(), []
    for path in {os.path.abspath(path): path for path in paths}.values():
        try:
            add(plan, Asset(path.stem, read_keys(path, overrides), path.parent, str(path)), until, lenient=lenient)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    return plan


def plan_rows(assets: Iterable[Asset]) -> tuple[Plan, dict[str, Outcome]]:
    """Plan a register's rows, which share equal solves. Those that are refused are returned, and stop no other."""
    plan, refused = Plan(), {}
    for asset in assets:
        try:
            add(plan, asset, share=True)
        except InputError as error:
            refused[asset.name] = Outcome(2, str(error), None, Path())
    return plan, refused


def plan_config(config: Mapping[str, Any]) -> Plan:
    """Plan what Snakemake's configuration names: a `register` over its `base`, or else `cases` less `skip`."""
    if "register" in config:
        return _plan_register(config)
    named, skipped, files = config.get("cases", "config/cases"), set(map(str, config.get("skip") or ())), []
    for path in (Path(str(entry)) for entry in (named if isinstance(named, list) else [named])):
        found = (file for file in sorted(path.glob("[!.]*")) if file.suffix.lower() in (".yaml", ".yml"))
        files += [file for file in found if file.stem not in skipped] if path.is_dir() else [path]
    return plan_files(files, lenient=True)


def _plan_register(config: Mapping[str, Any]) -> Plan:
    from erosion_cfd.stages.ranking import screened

    worst, measure, screen_only = config.get("worst"), config.get("rank_by"), str(config.get("screen_only", False))
    if "base" not in config:
        raise InputError("base: is needed beside register. Add base=CASE to --config.")
    if worst is not None and not str(worst).isdecimal():
        raise InputError(f"worst: is '{worst}', but must be a whole number.")
    if measure not in (None, "life", "risk"):
        raise InputError(f"rank_by: is '{measure}', but must be life or risk.")
    if screen_only.lower() not in ("true", "false"):
        raise InputError(f"screen_only: is '{screen_only}', but must be true or false.")
    files = Path(str(config["register"])), Path(str(config["base"]))
    plant, count = screened(*files, measure), None if worst is None else int(worst)
    plan, refused = plan_rows([] if screen_only.lower() == "true" else plant.assets(count))
    reasons = {name: outcome.message for name, outcome in refused.items()}
    settings = to_plain(RankingSettings(*files, measure, list(plan.entries), reasons))
    # With a bad row the ranking is always due, so that every run ends in error.
    faulty = refused or any(row.outlook is None and row.entry.folder not in plan.entries for row in plant.components)
    shown = [repr(plant), time.time() if faulty else time.strftime("%F"), source_hash("erosion_cfd.stages.ranking")]
    plan.tasks["ranking"] = {"": Task("", settings, fingerprint([settings, shown]))}
    return plan


def add(plan: Plan, asset: Asset, until: str | None = None, share: bool = False, lenient: bool = False) -> None:
    """Check a case and plan it as far as `until`. With `share`, its solves are named after their settings."""
    name, case = asset.name, validate_case(asset.keys, asset.folder, asset.source)
    if lenient and not asset.keys.keys() & {"sand", "life"} and cfd_stages(case, None):
        until = "flow"
    with naming(asset.source):
        if name in plan.entries:
            raise InputError(f"would write to results/{name}, as {plan.entries[name].source} does. Rename one of them.")
        if name in (SHARED, ".", "..") or "/" in name:
            raise InputError(f"'{name}' cannot name a folder of results. Rename it.")
        check_run(case, until)
        own = name if _PLAIN_NAME.fullmatch(name) else f"{SHARED}/name-{fingerprint(name)}"
        chain, life, variants = _Chain(case), life_settings(asset, case, until), []
        solves = chain.solve(case, cfd_stages(case, until), None if share else own, name)
        for _, label, overrides in life.variants:
            with naming(label):
                variant = validate_case(with_overrides(asset.keys, overrides), asset.folder, label)
                check_run(variant, CFD[-1])
                variants.append(chain.solve(variant, CFD, None, f"{name} ({label})"))
    if solves.keys() >= set(CFD) and not until:
        chain.add("pictures", own, name, picture_settings(asset, case), solves)
    chain.add("life", own, name, life, solves, variants)
    for stage, source in _VIEWS.items():
        if source in solves:
            chain.add(stage, own, name, {}, {step: solves[step] for step in CFD[: CFD.index(source) + 1]})
    if not until:
        chain.add("report", own, name, ReportSettings(name), solves)
    plan.entries[name] = Entry(asset.source, own, [(stage, wildcard) for stage, wildcard, _ in chain.tasks.values()])
    for stage, wildcard, task in chain.tasks.values():
        plan.tasks.setdefault(stage, {}).setdefault(wildcard, task)


class _Chain:
    """Collects the tasks of a case and of its variants, which reuse every stage that they leave unchanged."""

    def __init__(self, case: Case) -> None:
        self.files = {str(path): digest(path) for path in input_files(case)}
        self.cells: dict[str, int] = {}
        """By the wildcard of a mesh."""
        self.tasks: dict[str, tuple[str, str, Task]] = {}
        """By a fingerprint of all that decides the result."""

    def add(
        self, stage: str, case: str | None, label: str, settings: Any, solves: dict[str, str], variants: Any = ()
    ) -> str:
        """Add a task, which is a shared one if `case` is None, and return its wildcard."""
        text = json.dumps(to_plain(settings))
        files = [content for path, content in self.files.items() if stage == "life" or json.dumps(path) in text]
        identity = fingerprint([stage, json.loads(text), files, solves, variants])
        case, code = case or f"{SHARED}/{identity}", source_hash(f"erosion_cfd.stages.{stage}")
        cells = int(estimate_cells(settings)) if stage == "mesh" else self.cells.get(solves.get("mesh", ""), 0)
        task = Task(label, json.loads(text), fingerprint([identity, code]), cells, dict(solves), list(variants))
        case = self.tasks.setdefault(identity, (stage, case, task))[1]
        self.cells.setdefault(case, cells)
        return case

    def solve(self, case: Case, stages: tuple[str, ...], owner: str | None, label: str) -> dict[str, str]:
        """Add the CFD of a case or of a variant, and return the wildcard of each stage."""
        solves: dict[str, str] = {}
        for stage in stages:
            solves[stage] = self.add(stage, owner, label, CFD_SETTINGS[stage](case), solves)
        return solves
