"""Small cases and scars for the life tests."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from erosion_cfd.case.load import read_keys, validate_case, with_overrides
from erosion_cfd.constants import YEAR
from erosion_cfd.erosion.wear import Scar
from erosion_cfd.integrity.assessment import assess
from erosion_cfd.integrity.prediction import by_cfd, without_cfd
from erosion_cfd.output.life_section import life_sections
from erosion_cfd.output.summary import strict

CONFIG = Path(__file__).parents[2] / "config"
MM_PER_YEAR = 1e-3 / YEAR
ELBOW = {
    "geometry": {"kind": "elbow", "bore": "100 mm", "bend_radius": "150 mm", "angle": "90 deg"},
    "fluid": {"density": "50 kg/m^3", "viscosity": "1.5e-5 Pa*s"},
    "flow": {"velocity": "10 m/s", "pressure": "100 bar"},
    "sand": {"diameter": "200 um", "rate": "10 kg/day"},
    "wall": {"thickness": "10 mm", "yield_strength": "360 MPa", "tensile_strength": "460 MPa"},
    "life": {"peak_rate": "1 mm/year", "scar_length": "200 mm", "mean_to_peak": 0.5, "samples": 20_000},
}
HEADER = "date,velocity [m/s],sand rate [kg/day]"
COMPUTED = {"life.peak_rate": None, "life.scar_length": None, "life.mean_to_peak": None}


def elbow(overrides=(), folder=Path()):
    return validate_case(with_overrides(ELBOW, dict(overrides)), folder, "elbow")


def shipped(name, overrides=()):
    path = CONFIG / f"{name}.yaml"
    return validate_case(with_overrides(read_keys(path), dict(overrides)), path.parent, name)


def after(years):
    return datetime(2020, 1, 1) + timedelta(days=365.25 * years)


def write_history(folder, rows, header=HEADER):
    """Rows of age, flow and sand. Returns the keys that name the file."""
    (folder / "history.csv").write_text(
        "\n".join([header, *(f"{after(age)},{flow},{sand}" for age, flow, sand in rows)])
    )
    return {"life.history": "history.csv", "life.velocity_exponent": 2}


def with_readings(folder, rows, keys=()):
    """Rows of age and mm, assessed on the day of the last."""
    rows = list(rows)
    (folder / "readings.csv").write_text("\n".join(["date,thickness", *(f"{after(age)},{mm} mm" for age, mm in rows)]))
    dates = {"life.start": "2020-01-01", "life.as_of": after(max(age for age, _ in rows)).date()}
    return elbow({"life.readings": "readings.csv"} | dates | dict(keys), folder)


def scar(peak, part="bend", region="body", length=0.2, flatness=1.0, **more):
    """The profile 1 - |x|^flatness, with its peak in mm/year."""
    x = np.linspace(-1, 1, 41)
    rate = peak * MM_PER_YEAR * (1 - np.abs(x) ** flatness) + more.get("extra_rate", 0.0)
    return Scar(
        part, region, (0.0, 0.0, 0.0), (x + 1) * length / 2, rate, length, flatness / (flatness + 1), 0.03, **more
    )


class Result(NamedTuple):
    summary: dict
    risk: dict | None
    notices: list


def assessed(case, scars=None, points=()):
    return assess(case, without_cfd(case) if scars is None else by_cfd(case, scars, points))


def assess_life(case, scars=None, points=()):
    """The `life` and `risk` of summary.json, and the warnings."""
    assessment = assessed(case, scars, points)
    sections = strict(life_sections(assessment))
    return Result(sections["life"], sections.get("risk"), assessment.notices)


def codes(result):
    return [notice.code for notice in result.notices]
