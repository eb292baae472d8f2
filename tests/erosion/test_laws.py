"""Each law at points worked out by hand from its published equation."""

import numpy as np
import pytest

from erosion_cfd.case.laws import IMPACT_LAWS
from erosion_cfd.case.materials import MATERIALS
from erosion_cfd.case.wall import Wall
from erosion_cfd.erosion.laws import Hits, dnv_angle, erosion_ratio
from erosion_cfd.erosion.settings import target_of

pytestmark = pytest.mark.kernel


def ratio(law, speed, degrees, sharpness=1.0, **wall):
    hits = Hits(np.asarray(speed, float), np.radians(degrees), np.array(300e-6), 2650, sharpness)
    return erosion_ratio(law, hits, target_of(Wall(**wall).region("body")))


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ("tulsa", [6.01e-6, 4.02e-5, 3.23e-4]),
        ("ecrc", [3.99e-6, 5.63e-5, 1.02e-3]),
        ("oka", [3.30e-6, 4.22e-5, 6.89e-4]),
        ("dnv", [7.87e-7, 1.37e-5, 3.13e-4]),
        ("haugen", [7.91e-7, 1.376e-5, 3.15e-4]),
        ("finnie", [1.81e-5, 1.63e-4, 1.81e-3]),
    ],
)
def test_carbon_steel_at_30_degrees(law, expected):
    assert ratio(law, [10, 30, 100], 30) == pytest.approx(expected, rel=5e-3)


def test_tulsa_at_one_radian():
    expected = 1.559e-6 * 0.53 * (5.41 - 10.11 + 10.93 - 6.33 + 1.42)
    assert ratio("tulsa", 1, np.degrees(1), sharpness=0.53, brinell=1) == pytest.approx(expected)


def test_sundararajan_shewmon_square_on():
    expected = 6.5e-3 * 4929.5 * 7.1748 / (486 * 272.89 * 187.49)
    assert ratio("sundararajan-shewmon", 30, 90) == pytest.approx(expected, rel=1e-3)


def test_dnv_angle_functions():
    assert dnv_angle(np.radians([15, 30, 60, 90])) == pytest.approx([0.803, 0.989, 0.825, 0.600], abs=1e-3)
    assert ratio("dnv", 10, 45, material="tungsten-carbide") == pytest.approx(1.1e-10 * 10**2.3 / 2)


def test_own_constants_replace_only_those_given():
    assert ratio("dnv", 10, 90, law_constants={"dnv": {"n": 2}}) == pytest.approx(2e-9 * 100 * 0.6)


@pytest.mark.parametrize("material", sorted(MATERIALS.keys() - {"custom"}))
def test_every_law_gives_a_finite_loss_on_every_material(material):
    for law in IMPACT_LAWS:
        loss = ratio(law, 20, np.linspace(0, 90, 91), material=material)
        assert loss[0] == 0 and (loss >= 0).all() and 0 < loss.max() < 1e-3
