"""The closed-form rate that counts never falls with the speed. No reference is needed for that."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from erosion_cfd.case.load import validate_case
from erosion_cfd.screening.duty import Duty, duty_of
from erosion_cfd.screening.erosion_models import UNCORRECTED, chosen_model, collapsed_size_factor, erosion_by_model

SHAPES = {
    "elbow": {"kind": "elbow", "bend_radius": 1.5},
    "long-bend": {"kind": "elbow", "bend_radius": 20.0},
    "pipe": {"kind": "pipe", "length": 10.0},
    "tee": {"kind": "blind-tee", "blind_length": 1.0},
    "reducer": {"kind": "reducer", "outlet_bore": 0.6, "angle": "20 deg"},
    "bean": {"kind": "choke", "bean_bore": 0.4, "bean_length": 1.0},
    "cage": {"kind": "choke", "style": "cage"},
}
"""Numbers are in bores."""
WATER = {"density": "1000 kg/m^3", "viscosity": "1 cP"}


def duty(shape, bore, grain, gas_density, liquid_share, material="carbon-steel", model="dnv"):
    gas = {"density": f"{gas_density} kg/m^3", "viscosity": "0.018 cP"}
    keys = {
        "geometry": {key: f"{bore * size} m" if type(size) is float else size for key, size in SHAPES[shape].items()},
        "sand": {"diameter": f"{grain} m", "rate": "1 kg/day"},
        "wall": {"material": material},
        "screening": {"model": model, "weld_height": "1 mm"},
    }
    keys["geometry"]["bore"] = f"{bore} m"
    if liquid_share in (0, 1):
        keys |= {"fluid": WATER if liquid_share else gas, "flow": {"velocity": "1 m/s"}}
    else:
        rates = [{"rate": f"{share * bore**2} m^3/s"} for share in (liquid_share, 1 - liquid_share)]
        keys["fluid"] = {"liquid": WATER | rates[0], "gas": gas | rates[1]}
    return duty_of(validate_case(keys, Path(), "case.yaml"))


def at(slow, speed):
    return Duty(slow.case, slow.stream._replace(velocity=float(speed)))


def decades(least, most):
    return st.floats(np.log(least), np.log(most)).map(np.exp)


@pytest.mark.parametrize("shape", SHAPES)
@settings(derandomize=True, deadline=None, max_examples=15, phases=[Phase.generate])
@given(
    bore=decades(0.02, 1.0),
    grain=decades(1e-5, 1e-3),
    gas_density=decades(0.5, 150.0),
    liquid_share=st.sampled_from([0, 1, 0.001, 0.3, 0.8]),
    material=st.sampled_from(["carbon-steel", "aluminium", "silicon-carbide"]),
)
def test_no_model_gives_a_faster_flow_less_wear(shape, bore, grain, gas_density, liquid_share, material):
    slow = duty(shape, bore, grain, gas_density, liquid_share, material)
    duties = [at(slow, speed) for speed in np.geomspace(0.1, 200, 40)]
    assert (np.diff([chosen_model(one)[1].per_kg for one in duties]) > 0).all()
    tables = [erosion_by_model(one) for one in duties]
    for name in tables[0].keys() - {UNCORRECTED}:
        assert (np.diff([table[name].per_kg for table in tables]) >= 0).all(), name


@pytest.mark.parametrize("material", ["carbon-steel", "silicon-carbide"])
@pytest.mark.parametrize("shape", ["elbow", "cage"])
def test_the_stand_in_hands_back_to_dnv_without_a_jump(shape, material):
    """Fine sand in air through 300 mm, where DNV's size factor is still small when its collapse has ended."""
    slow, speeds = duty(shape, 0.3, 30e-6, 1.2, 0, material), np.geomspace(1, 150, 500)
    names, wear = zip(*(chosen_model(at(slow, speed)) for speed in speeds), strict=True)
    exponents = np.diff(np.log([one.per_kg for one in wear])) / np.diff(np.log(speeds))
    assert (names[0], names[-1]) == (UNCORRECTED, "dnv")
    n = slow.case.wall.region("body").law_constants["dnv"]["n"]
    # The stand-in keeps a quarter of the exponent, and DNV's factor adds 1.88 over an inertia term of at least 1.
    assert exponents.min() == pytest.approx(n / 4) and exponents.max() < n + 1.88


def test_the_collapsed_factor_is_the_ratio_of_the_two_rates():
    for speed in (4, 9):
        one = at(duty("elbow", 0.3, 30e-6, 1.2, 0), speed)
        table = erosion_by_model(one)
        assert collapsed_size_factor(one) == pytest.approx(table["dnv"].per_kg / table[UNCORRECTED].per_kg)
