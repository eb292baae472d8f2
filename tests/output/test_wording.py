"""Numbers as people and JSON readers get them. Expected texts are spelt out in each test."""

import json

import numpy as np
import pytest

from erosion_cfd.output import wording
from erosion_cfd.output.summary import make_summary, to_json
from erosion_cfd.problems import Notice


def test_a_summary_is_strict_json_without_empty_sections_or_repeated_warnings():
    section = {"a": np.float32("nan"), "b": np.array([1.0, np.inf]), "c": np.int64(3), "d": (np.True_, -np.inf)}
    text = to_json(make_summary({"flow": section, "risk": None}, [Notice("x", "é")] * 2))
    assert json.loads(text, parse_constant=pytest.fail) == {
        "format": 1,
        "flow": {"a": None, "b": [1.0, None], "c": 3, "d": [True, None]},
        "warnings": [{"code": "x", "message": "é", "level": "caution"}],
    }


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("entrance_length_m", 4.73112, ["Entrance length", "4731.1 mm"]),
        ("pressure_drop_pa", 123456.7, ["Pressure drop", "123,457 Pa"]),
        ("viscosity_pa_s", 1.8e-5, ["Viscosity", "1.8e-5 Pa·s"]),
        ("peak_relative_error", 0.0312, ["Peak relative error", "3.1 %"]),
        ("peak_angle_deg", 47.0, ["Peak angle", "47°"]),
        ("y_plus_median", None, ["y+ median", "–"]),
    ],
)
def test_a_figure_is_worded_from_its_key(key, value, words):
    assert wording.describe(key, value) == words


@pytest.mark.parametrize(
    ("years", "governing", "words"),
    [
        (14.2303, "leak", "Leaks after 14.23 years"),
        (0.0, "burst", "Bursts on day one"),
        (8e5, "leak", "Leaks after more than 1,000 years"),
        (None, None, "No failure from wall loss is predicted"),
    ],
)
def test_the_verdict(years, governing, words):
    assert wording.verdict({"years": years, "governing": governing}) == words


def test_a_burst_that_was_not_assessed_does_not_read_as_never():
    assert wording.burst({"burst_years": None, "burst_assessed": False}) == "not assessed"
    assert wording.burst({"burst_years": None, "burst_assessed": True}) == "never"
