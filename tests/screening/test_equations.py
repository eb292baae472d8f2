"""Each branch and constant of the formulas. Unless a test says otherwise, the published equation is evaluated anew."""

import math

import numpy as np
import pytest

from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.problems import InputError
from erosion_cfd.screening import corrosion, dnv, stagnation
from tests.screening.test_models import OPEN, SWEET, WATER

# mm/year at 3 bar and 40 Pa, for a pH of 3.5, 4.2, 4.8, 5.3 and 6.5.
NORSOK = {
    5: [0.78559, 0.68477, 0.57911, 0.47435, 0.313],
    15: [3.3538, 2.9234, 2.3978, 1.7641, 0.62792],
    20: [13.366, 11.65, 9.448, 6.6876, 1.5955],
    40: [25.055, 21.84, 17.711, 12.537, 2.9911],
    60: [28.594, 25.561, 19.624, 11.475, 1.8629],
    80: [31.042, 25.399, 17.225, 9.1654, 2.0163],
    90: [20.892, 16.336, 8.4059, 2.8247, 0.72009],
    120: [19.047, 17.532, 7.3089, 2.92, 1.44],
    150: [11.595, 5.2143, 0.62613, 0.42901, 0.42901],
}


@pytest.mark.parametrize(
    ("velocity", "density", "viscosity", "bore", "grain", "radius_ratio", "expected"),
    [
        (4, 1000, 1e-3, 0.05, 5e-5, None, 2.236e-11),
        (4, 1000, 1e-3, 0.05, 4.5e-3, None, 1.075e-8),
        (20, 60, 1.5e-5, 0.1, 3e-4, None, 7.296e-8),
        (20, 70, 1.5e-5, 0.1, 3e-4, None, 6.203e-8),
        (20, 40, 1.5e-5, 0.1, 1.5e-3, None, 6.909e-8),
        (10, 5, 1.5e-5, 0.2, 3e-5, None, 7.786e-10),
        (3, 1.2, 1.8e-5, 0.03, 3e-4, None, 2.825e-9),
        (20, 60, 1.5e-5, 0.1, 3e-5, 1.5, 2.025e-8),
        (3, 850, 5e-3, 0.2, 3e-4, 5, 4.864e-12),
        (12, 1.2, 1.8e-5, 0.05, 3e-4, 1.5, 6.195e-9),
    ],
)
def test_each_regime_of_dnvs_tee_and_bend_by_pysand(velocity, density, viscosity, bore, grain, radius_ratio, expected):
    flow = WATER | {"velocity": velocity, "density": density, "viscosity": viscosity, "bore": bore, "grain": grain}
    found = dnv.bend(radius_ratio=radius_ratio, **flow) if radius_ratio else dnv.blind_tee(**flow)
    assert found == pytest.approx(expected, rel=3e-4, abs=0)


def test_dnvs_defaults_and_limits():
    cone = OPEN | {"outlet_bore": 0.1, "angle": math.pi / 2}
    assert dnv.reducer(**cone, geometry_factor=2) / dnv.reducer(**cone) == pytest.approx(2)
    assert dnv.weld_face(**OPEN) == dnv.weld_face(**OPEN, angle=math.radians(60))
    assert dnv.weld_face(**OPEN | {"grain": 2e-3}) == dnv.weld_face(**OPEN | {"grain": 1e-3})
    with pytest.raises(InputError, match=r"angle: must be at most a right angle, in radians \(element 1\)"):
        dnv.reducer(**cone | {"angle": [1.0, 1.6, 30]})
    with pytest.raises(InputError, match="gap: must be no wider"):
        dnv.choke_gallery(**WATER, radius=0.03, gap=0.04, height=0.1)
    with pytest.raises(InputError, match=r"^bore: must be greater than zero\.$"):
        dnv.straight_pipe(velocity=0.0, bore=0.0)


@pytest.mark.parametrize("celsius", NORSOK)
def test_norsok_at_each_of_its_temperatures(celsius):
    acidity = np.array([3.5, 4.2, 4.8, 5.3, 6.5, 3, 7])
    rates = corrosion.norsok(temperature=celsius + 273.15, co2_fugacity=3e5, ph=acidity, wall_shear=40) / MM_PER_YEAR
    assert rates == pytest.approx([*NORSOK[celsius], NORSOK[celsius][0], NORSOK[celsius][-1]], rel=1e-4)


def test_a_trace_of_co2_corrodes_no_faster_in_still_water():
    still, fast = corrosion.norsok(**SWEET | {"co2_fugacity": 1.0}, wall_shear=[0.01, 100])
    assert still == fast == pytest.approx(10.695 * 1e-5**0.62 * 0.671 * MM_PER_YEAR, rel=1e-3, abs=0)


def test_the_fugacitys_correction_ends_at_250_bar():
    found = corrosion.fugacity(co2_pressure=1e5, pressure=[250e5, 400e5], temperature=350)
    assert found == pytest.approx([1e5 * 10 ** (250 * (0.0031 - 1.4 / 350))] * 2)


@pytest.mark.parametrize(("kelvin", "bar", "saturated"), [(353.15, 2, 5.0098), (313.15, 3, 5.0851)])
def test_de_waards_ph_factor_on_both_sides_of_either_saturation(kelvin, bar, saturated):
    state = {"temperature": kelvin, "co2_fugacity": bar * 1e5}
    factors = corrosion.de_waard(**state, ph=saturated + np.array([-0.5, 0.5, 2])) / corrosion.de_waard(**state)
    assert np.log10(factors) == pytest.approx([0.16, -0.13 * 0.5**1.6, -0.13 * 2**1.6], abs=1e-4)
    with pytest.raises(InputError, match="glycol: must be a share below 1"):
        corrosion.de_waard(**state, glycol=1)


def test_ossai_at_other_speeds_and_never_below_zero():
    well = {"temperature": 323.15, "co2_pressure": 1e5}
    extras = ({"velocity": 3}, {"oil_velocity": 3}, {"velocity": 3, "ph": 4}, {"velocity": 0, "ph": 1})
    rates = [corrosion.ossai(**well, **extra) / MM_PER_YEAR for extra in extras]
    assert rates == pytest.approx([4.21376, 0.9958, 0.7914, 0], abs=1e-4)
    for name, extra in (("ph", {"ph": 5}), ("oil_velocity", {"velocity": 1, "oil_velocity": 1})):
        with pytest.raises(InputError, match=f"^{name}: must be given"):
            corrosion.ossai(**well, **extra)


def test_a_pipes_shear_and_its_transfer_of_oxygen():
    """At a Reynolds number of 250,000; in water at 25 degC the Schmidt number is 424."""
    flow = {"velocity": 4.45, "bore": 0.05, "density": 1000, "viscosity": 0.89e-3}
    shears = corrosion.pipe_shear(**flow), corrosion.pipe_shear(**flow, roughness=1e-4)
    assert shears == pytest.approx([500 * 4.45**2 * 0.001375 * (1 + term**0.33) for term in (4, 44)])
    cold = corrosion.oxygen_transfer(**flow, temperature=298.15)
    assert cold == pytest.approx(0.0165 * 250_000**0.86 * 423.81**0.33 * 2.1e-9 / 0.05, rel=1e-5)
    hot = corrosion.oxygen_transfer(**flow | {"viscosity": 0.445e-3}, temperature=1.2 * 298.15)
    assert hot / cold == pytest.approx(2**0.86 * 4.8**-0.33 * 2.4)


def test_the_tulsa_models_in_a_four_inch_fitting():
    lengths = [stagnation.stagnation_length(bore=0.1016, tee=tee) / 0.0254 for tee in (False, True)]
    elbow = 1.18 * (1 - 1.27 * math.atan(1.01 * 4**-1.89) + 4**0.129)
    assert lengths == pytest.approx([elbow, 1.06 * (1.35 - 1.32 * math.atan(1.63 * 4**-2.96) + 4**0.247)])
    assert stagnation.stagnation_length(bore=1e-4) == 0
    approach = {key: value for key, value in WATER.items() if key != "bore"}
    speed = stagnation.impact_speed(length=0.0254 * elbow, **approach)
    plain, rounded = (stagnation.shirazi(bore=0.1016, **approach, **more) for more in ({}, {"sharpness": 0.2}))
    assert (plain, rounded / plain) == pytest.approx((1.73e-6 * speed**1.623 * 0.206 / 16, 0.2), rel=1e-6, abs=0)
    steel = approach | {"bore": 0.1016, "brinell": 150}
    standard, long = (
        stagnation.mclaury_shirazi(**steel, **more) for more in ({}, {"radius_ratio": 5, "sharpness": 0.5})
    )
    decay = 0.1 * 1000**0.4 * 1e-3**0.65 / 3e-4**0.3 + 0.015 * 1000**0.25 + 0.12
    expected = 1.95e-5 * 150**-0.59 * 0.206 * speed**1.73 / 16, 0.5 * math.exp(-3.5 * decay)
    assert (standard, long / standard) == pytest.approx(expected, rel=1e-6, abs=0)
    in_tee = stagnation.impact_speed(length=0.0254 * lengths[1], **approach)
    assert stagnation.mclaury_shirazi(**steel, tee=True, radius_ratio=5) / standard == pytest.approx(
        (in_tee / speed) ** 1.73
    )


def test_a_grain_arrives_only_below_a_stokes_drag_of_four():
    """Without inertial drag the motion is linear, and is overdamped above that."""
    approach = {"velocity": 1.0, "density": 1e-9, "viscosity": 1.0, "grain": 1.0, "grain_density": 18.0}
    arrives, stops = stagnation.impact_speed(length=[3.0, 4.1], **approach)
    assert (arrives, stops) == (pytest.approx(math.exp(-math.sqrt(3) * (math.pi / 2 + math.pi / 6)), rel=1e-3), 0)


def test_the_characteristic_velocity_of_two_phases():
    share, power = (2 / 10) ** 0.11, 1 - math.exp(-1)
    found = stagnation.characteristic_velocity(liquid_velocity=2, gas_velocity=8)
    assert found == pytest.approx(share**power * 2 + (1 - share) ** power * 8)
