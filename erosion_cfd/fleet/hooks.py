"""What the fleet's Snakemake rule does, given `--config register=FILE base=CASE`."""

import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from erosion_cfd.fleet.export import ranking_rows
from erosion_cfd.fleet.plant import FILES, Plant
from erosion_cfd.fleet.terminal import print_ranking
from erosion_cfd.output.terminal import print_error
from erosion_cfd.problems import InputError
from erosion_cfd.sources import source_hash
from erosion_cfd.stages.job import fingerprint
from erosion_cfd.stages.plan import Outcome, Plan


def open_plant(config: Mapping[str, Any], plan: Plan) -> Plant:
    """Screen the register, and add the components that are to be solved to the plan."""
    worst, measure = config.get("worst"), config.get("rank_by")
    screen_only = str(config.get("screen_only", False)).lower()
    try:
        if "base" not in config:
            raise InputError("base: is needed beside register. Add base=CASE to --config.")
        if worst is not None and not str(worst).isdecimal():
            raise InputError(f"worst: is '{worst}', but must be a whole number.")
        if measure not in (None, "life", "risk"):
            raise InputError(f"rank_by: is '{measure}', but must be life or risk.")
        if screen_only not in ("true", "false"):
            raise InputError(f"screen_only: is '{screen_only}', but must be true or false.")
        plant = Plant.screened(Path(str(config["register"])), Path(str(config["base"])), measure=measure)
    except InputError as error:
        print_error(error)
        sys.exit(2)
    refused = plan.add_shared([] if screen_only == "true" else plant.assets(None if worst is None else int(worst)))
    return plant.finished(refused) if refused else plant


def rerun_trigger(plant: Plant, plan: Plan) -> str:
    """Changes with anything that the ranking shows. With a bad row it always does, so that every run ends in error."""
    if plant.faulty or any(component.outlook is None for component in plant.components):
        return str(time.time())
    rows = [list(map(str, row)) for row in ranking_rows(plant.components, plant.register.note_columns)]
    return fingerprint([rows, plant.register.source, plant.measure, plan.targets(), source_hash(__name__)])


def conclude(plant: Plant, outcomes: dict[str, Outcome]) -> None:
    """Show the ranking. After a failed solve Snakemake skips the rule that writes it, so that is done here."""
    plant = plant.finished(outcomes)
    if any(outcome.status for outcome in outcomes.values()) or not Path(FILES["csv"]).exists():
        plant.write(Path())
    print_ranking(plant, Path())
    if plant.exit_status:
        sys.exit(plant.exit_status)
