"""From cases as they are written to a plan. Every fault that can be known beforehand is raised here."""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from erosion_cfd.assets import Asset, Outcome
from erosion_cfd.case.load import input_files, read_keys, validate_case, with_overrides
from erosion_cfd.case.model import Case
from erosion_cfd.files import digest, fingerprint
from erosion_cfd.mesh.settings import estimate_cells, mesh_settings
from erosion_cfd.output.units import SI, checked
from erosion_cfd.problems import InputError, naming
from erosion_cfd.records import to_plain
from erosion_cfd.sources import source_hash
from erosion_cfd.stages import CFD
from erosion_cfd.stages.derive import (
    CFD_SETTINGS,
    evolution_settings,
    life_settings,
    pattern_settings,
    picture_settings,
)
from erosion_cfd.stages.instant import cfd_stages, check_run
from erosion_cfd.stages.patterns import pattern_solves
from erosion_cfd.stages.settings import Keys, ReportSettings
from erosion_cfd.workflow import PATTERN, Plan, Task

SHARED = "_shared"
"""The folder, under meshes/, results/ and logs/, of solves that are named after their settings."""

# Snakemake reads braces in a path as wildcards, and commas and quotes confuse its cluster jobs.
_PLAIN_NAME = re.compile(r"\w[\w .+-]*")


def plan_files(
    paths: Iterable[Path],
    overrides: Sequence[str] = (),
    until: str | None = None,
    lenient: bool = False,
    units: str = SI,
) -> Plan:
    """Plan case files, and raise the faults of all at once. With `lenient`, a case without sand ends at the flow."""
    plan: Plan = {}
    faults = []
    for path in {os.path.abspath(path): path for path in paths}.values():
        try:
            asset = Asset(path.stem, read_keys(path, overrides), path.parent, str(path))
            add(plan, asset, until, lenient=lenient, units=units)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    return plan


def plan_rows(assets: Iterable[Asset], units: str = SI) -> tuple[Plan, dict[str, Outcome]]:
    """Plan a register's rows, which share equal solves. Those that are refused are returned, and stop no other."""
    plan: Plan = {}
    refused = {}
    for asset in assets:
        try:
            add(plan, asset, share=True, units=units)
        except InputError as error:
            refused[asset.name] = Outcome(2, str(error), None, Path())
    return plan, refused


def plan_config(config: Mapping[str, Any]) -> Plan:
    """Plan what Snakemake's configuration names: a `register` over its `base`, or else `cases` less `skip`."""
    units = checked(config.get("units", SI))
    if "register" in config:
        from erosion_cfd.stages.ranking import Selection

        selection = Selection.configured(config)
        plan, refused = plan_rows(selection.assets(), units)
        settings, shown = selection.settings([task.name for task in plan.get("life", {}).values()], refused, units)
        return plan | {"ranking": {"": _task("ranking", "", "", settings, shown, 0, [])}}
    named, skipped, files = config.get("cases", "config/cases"), set(map(str, config.get("skip") or ())), []
    for path in (Path(str(entry)) for entry in (named if isinstance(named, list) else [named])):
        found = (file for file in sorted(path.glob("[!.]*")) if file.suffix.lower() in (".yaml", ".yml"))
        files += [file for file in found if file.stem not in skipped] if path.is_dir() else [path]
    return plan_files(files, lenient=True, units=units)


def add(
    plan: Plan, asset: Asset, until: str | None = None, share: bool = False, lenient: bool = False, units: str = SI
) -> None:
    """Check a case and plan it as far as `until`. With `share`, its solves are named after their settings."""
    name, case = asset.name, validate_case(asset.keys, asset.folder, asset.source)
    own = name if _PLAIN_NAME.fullmatch(name) else f"{SHARED}/name-{fingerprint(name)}"
    until = "flow" if lenient and not asset.keys.keys() & {"sand", "life"} and cfd_stages(case, None) else until
    files = {path: digest(path) for path in input_files(case)}
    tasks: dict[tuple[str, str], tuple[str, Task]] = {}  # by what they compute, so that a variant reuses its case's

    def task(stage: str, settings: Any, cells: int, solves: list[dict[str, str]], variant: str = "") -> str:
        plain = json.dumps(to_plain(settings))
        named = {str(p.absolute()): text for p, text in files.items() if stage == "life" or json.dumps(str(p)) in plain}
        read = list(named.values())
        made = _task(stage, name + variant, asset.source + variant, settings, read, cells, solves)
        made = made._replace(files=named, units=units)
        shared = f"{SHARED}/{fingerprint([stage, made.settings, read, solves])}"
        is_shared = variant or (share and stage in (*CFD, "evolution"))
        return tasks.setdefault((stage, shared), (shared if is_shared else own, made))[0]

    def by_pattern(case: Case, keys: Keys, mesh: str, cells: int, variant: str) -> list[dict[str, str]]:
        """The flow and the impacts of each pattern that needs its own."""
        found = []
        for run, overrides, _ in pattern_solves(case):
            if overrides:
                label, solves = f"{variant} ({run.name} flow)", {"mesh": mesh}
                with naming(f"{run.name} flow"):
                    fluid = validate_case(with_overrides(keys, overrides), asset.folder, asset.source)
                    for stage, settings in pattern_settings(fluid, run).items():
                        solves[stage] = task(stage, settings, cells, [dict(solves)], label)
                found.append({PATTERN + stage: solves[stage] for stage in ("flow", "impacts")})
        return found

    def solve(case: Case, keys: Keys, stages: Sequence[str], variant: str = "") -> tuple[dict[str, str], int]:
        solves: dict[str, str] = {}
        cells = int(estimate_cells(mesh_settings(case))) if stages else 0
        for stage in stages:
            further = by_pattern(case, keys, solves["mesh"], cells, variant) if stage == "erosion" else []
            solves[stage] = task(stage, CFD_SETTINGS[stage](case), cells, [dict(solves), *further], variant)
        return solves, cells

    with naming(asset.source):
        if other := plan.get("life", {}).get(own):
            raise InputError(f"would write to results/{name}, as {other.source} does. Rename one of them.")
        if name in (SHARED, ".", "..") or "/" in name:
            raise InputError(f"'{name}' cannot name a folder of results. Rename it.")
        check_run(case, until)
        solves, cells = solve(case, asset.keys, cfd_stages(case, until))
        life, variants = life_settings(asset, case, until), []
        for _, label, overrides in life.variants:
            with naming(label):
                keys = with_overrides(asset.keys, overrides)
                check_run(varied := validate_case(keys, asset.folder, label), CFD[-1])
                variants.append(solve(varied, keys, CFD, f" ({label})")[0])
        evolution = evolution_settings(case, until)
    worn = {}
    if evolution:
        worn["evolution"] = task("evolution", evolution, cells, [{step: solves[step] for step in CFD[:3]}])
        task("worn_vtk", {}, cells, [solves | worn])
    task("life", life, cells, [solves | worn, *variants])
    for stage, shown in (("flow_vtk", CFD[:2]), ("tracks_vtk", CFD[:3]), ("wall_vtk", CFD)):
        if shown[-1] in solves:
            task(stage, {}, cells, [{step: solves[step] for step in shown}])
    if solves and not until:
        task("pictures", picture_settings(asset, case, units), cells, [solves])
    if not until:
        task("report", ReportSettings(name, units), cells, [solves])
    for (stage, _), (wildcard, made) in tasks.items():
        plan.setdefault(stage, {}).setdefault(wildcard, made)


def _task(stage: str, name: str, source: str, settings: Any, read: Any, cells: int, solves: Any) -> Task:
    plain, code = json.loads(json.dumps(to_plain(settings))), source_hash(f"erosion_cfd.stages.{stage}")
    return Task(name, source, plain, fingerprint([plain, read, solves, code]), cells, solves, {})
