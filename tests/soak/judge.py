"""What became of a case, judged from the files that its run left."""

import json
import math
import re

import numpy as np

from erosion_cfd import store
from erosion_cfd.flow.controls import FIRST_ORDER, LADDER
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.workflow import STATE

SCHEMES = ("second order", "limited", "first order")
_NO_STEADY_FLOW = re.compile(r"The flow (did not converge|diverged)")
_KEY = re.compile(r"\b(geometry|fluid|flow|sand|wall|mesh|tracking|erosion|life|screening|uncertainty)[.:]")


def scheme_of(fallbacks):
    return SCHEMES[0 if not fallbacks else 2 if LADDER[fallbacks].kink == FIRST_ORDER else 1]


def total_pressure_loss(grid, flow):
    """In Pa: the mean by mass flux over the cells at the inlets, less that at the outlets.

    A gas that expands is brought to rest along p ∝ ρ^k, with the k = ρc²/p of its own cell.
    """
    settings = flow.settings

    def mean(faces):
        cells = grid.owner[faces]
        pressure, squared = flow.p[cells], (flow.U[cells] ** 2).sum(axis=1)
        if len(flow.rho):
            pressure = pressure + settings.gas.pressure - flow.summary["pressure_drop_pa"]
            k = flow.rho[cells] * flow.sound[cells] ** 2 / pressure
            total = pressure * (1 + (k - 1) / 2 * squared / flow.sound[cells] ** 2) ** (k / (k - 1))
        else:
            total = pressure + settings.density * squared / 2
        return np.average(total, weights=flow.flux[faces])

    return float(mean(grid.inlet) - mean(grid.outlet))


def refused(name, status, message):
    """A refusal is clear if it names the case and a key. Of failed computations, only a flow that never settles is."""
    clear = name in message and _KEY.search(message) and (status == 2 or _NO_STEADY_FLOW.search(message))
    return {"refusal": message} if clear else {"faults": [message]}


def judge(out, name, outcome):
    """Every solve of the case counts, also those of its flow patterns and further velocities."""
    plan = json.loads((out / STATE / "plan.json").read_bytes())
    found = refused(name, outcome.status, outcome.message) if outcome.status else _life(outcome)
    faults, solves = found.setdefault("faults", []), found.setdefault("solves", [])

    def own(stage):
        return [case for case, task in plan.get(stage, {}).items() if task["name"].split(" ")[0] == name]

    grids = [store.load(path, Grid) for case in own("mesh") if (path := out / "meshes" / f"{case}.h5").exists()]
    for path in (path for case in own("flow") if (path := out / "results" / case / "flow.h5").exists()):
        flow = store.load(path, FlowField)
        grid = next(grid for grid in grids if grid.mesh_hash == flow.mesh_hash)
        loss = total_pressure_loss(grid, flow)
        solve = {"cells": grid.cells, "iterations": flow.summary["iterations"], "fallbacks": flow.fallbacks}
        solves.append(solve | {"scheme": scheme_of(flow.fallbacks), "total_pressure_loss_pa": loss})
        if not loss >= 0:
            faults.append(f"the loss of total pressure is {loss:.4g} Pa")
    for path in (path for case in own("impacts") if (path := out / "results" / case / "impacts.h5").exists()):
        if lost := store.load(path, Impacts).summary["lost"]:
            faults.append(f"{lost} grains were lost")
    if not outcome.status and not solves:
        faults.append("no flow was stored")
    found["seconds"] = {}
    for stage in plan:
        for log in (log for case in own(stage) if (log := out / "logs" / case / f"{stage}.log").exists()):
            if trouble := re.search(r".*(Traceback|Fatal Python error|RuntimeWarning).*", log.read_text("utf-8")):
                faults.append(f"the {stage} stage logged: {trouble[0]}")
            if (times := log.with_suffix(".tsv")).exists():
                seconds = float(times.read_text().splitlines()[1].split()[0])
                found["seconds"][stage] = found["seconds"].get(stage, 0) + seconds
    return found


def _life(outcome):
    """A life is an age at failure, or none together with the warning that nothing wears the wall."""
    summary, report = outcome.summary, outcome.folder / "report.html"
    years, codes = summary["life"]["years"], [warning["code"] for warning in summary["warnings"]]
    faults = []
    if not ("no_impacts" in codes if years is None else 0 <= years < math.inf):
        faults.append(f"the life is {years}")
    if not report.exists() or "</html>" not in report.read_text("utf-8"):
        faults.append("there is no whole report")
    peak = summary["erosion"]["peak_mm_per_year"]
    return {"years": years, "peak_mm_per_year": peak, "warnings": codes, "faults": faults}
