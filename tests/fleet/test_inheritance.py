"""What a row takes from the base case, and what it sets aside because it says otherwise."""

from pathlib import Path

import pytest
import yaml

from erosion_cfd.case.load import with_overrides
from erosion_cfd.fleet.base import Base, laid_over
from erosion_cfd.fleet.register import Entry, Register
from erosion_cfd.fleet.system import resolve
from tests.fleet.conftest import BASE

X65 = {"wall.yield_strength": "450 MPa", "wall.tensile_strength": "535 MPa", "life.allowable_stress": "170 MPa"}
BEAN = {"geometry": {"kind": "choke", "bore": "50 mm", "bean_bore": "20 mm", "bean_length": "50 mm"}}
BEAN |= {"wall.regions.bean": {"material": "tungsten-carbide", "density": "14000 kg/m^3", "thickness": "3 mm"}}
TEE = {"geometry.kind": "blind-tee", "geometry.blind_length": "50 mm"}


def row(base, cells):
    keys = with_overrides(yaml.safe_load(BASE), base)
    ((_, found),) = resolve(Register("r", [Entry("a", 2, overrides=cells)], [], []), Base(keys, Path()))
    return found


@pytest.mark.parametrize(
    ("cells", "strengths"),
    [
        ({"wall.material": "ss316"}, (205e6, 515e6, None)),
        ({"wall.material": "ss316", "wall.yield_strength": "220 MPa"}, (220e6, 515e6, None)),
        ({"wall.material": "Carbon steel"}, (450e6, 535e6, 170e6)),
        ({"wall.yield_strength": "360 MPa"}, (360e6, 413.7e6, None)),
        ({"wall.yield_strength": "480 MPa"}, (480e6, 535e6, None)),
        ({"wall.yield_strength": "0.45 GPa"}, (450e6, 535e6, 170e6)),
        ({"wall.material": "ss316", "life.allowable_stress": "100 MPa"}, (205e6, 515e6, 100e6)),
    ],
)
def test_strengths_go_with_their_material(cells, strengths):
    case = row(X65, cells).case
    body = case.wall.region("body")
    assert (body.yield_strength, body.tensile_strength, case.life.allowable_stress) == strengths


@pytest.mark.parametrize(
    ("cells", "diameter"),
    [
        ({"geometry.bore": "60 mm"}, None),
        ({"geometry.bore": "5 cm"}, 0.06),
        ({"wall.thickness": "6 mm"}, None),
        ({"wall.thickness": "4 mm"}, 0.06),
        ({"geometry.kind": "pipe", "geometry.length": "1 m"}, 0.06),
        (TEE, None),
        ({"geometry.bore": "60 mm", "life.diameter": "70 mm"}, 0.07),
        ({"geometry.bend_radius": "90 mm"}, 0.06),
    ],
)
def test_the_outside_diameter_goes_with_its_pipe(cells, diameter):
    assert row({"life.diameter": "60 mm"}, cells).case.life.diameter == diameter


def test_the_bases_body_does_not_overrule_the_rows_wall():
    base = {"wall.regions.body": {"material": "duplex", "thickness": "9 mm", "yield_strength": "500 MPa"}}
    thin, plain = (
        row(base, cells).case.wall.region("body")
        for cells in ({"wall.thickness": "3 mm"}, {"wall.material": "carbon-steel"})
    )
    assert (thin.thickness, thin.material, thin.yield_strength) == (0.003, "duplex", 500e6)
    assert (plain.thickness, plain.material, plain.yield_strength) == (0.009, "carbon-steel", 241.3e6)


def test_trim_goes_with_its_shape_and_its_material():
    scatter = {"uncertainty.wall.regions.bean.thickness": {"distribution": "normal", "cov": 0.1}}
    tee = row(BEAN | scatter, TEE).case
    assert (tee.wall.regions, tee.uncertainty) == ({}, {})
    ceramic, steel = (
        row(BEAN, cells).case.wall.region("bean")
        for cells in ({"wall.regions.bean.material": "zirconia"}, {"wall.material": "ss316"})
    )
    assert [(bean.density, bean.thickness) for bean in (ceramic, steel)] == [(5700, 0.003), (14000, 0.003)]
    assert "bean" in row(BEAN, TEE | {"wall.regions.bean.thickness": "2 mm"}).case.wall.regions  # and is refused later


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ({"sand.rate": "1 kg/s"}, ["rate_inherited"]),
        ({"sand.rate": "1 kg/s", "life.peak_rate": "2 mm/year"}, []),
        ({"wall.thickness": "2 mm"}, []),
    ],
)
def test_a_rate_for_another_duty_is_named(cells, codes):
    assert [notice.code for notice in row({"life.peak_rate": "1 mm/year"}, cells).notices] == codes
    assert row({}, cells).notices == ()


NAMED = {"fluid": {"name": "water", "temperature": "300 K"}}
WET = {"fluid": {"liquid": {"name": "water", "rate": "1 L/s"}, "gas": {"name": "methane", "rate": "9 L/s"}}}


@pytest.mark.parametrize(
    ("base", "cells", "left"),
    [
        (NAMED, {"fluid.viscosity": "2 cP"}, ["name", "temperature", "viscosity"]),
        (NAMED, {"fluid.density": "900 kg/m^3"}, ["density", "temperature"]),
        (NAMED, {"fluid.gas.name": "methane"}, ["gas", "temperature"]),
        ({"fluid": {"density": "9 kg/m^3"}}, {"fluid.name": "air", "fluid.viscosity": "1 cP"}, ["name", "viscosity"]),
        (WET, {"fluid.name": "water"}, ["name"]),
        (WET, {"fluid.viscosity": "2 cP"}, ["gas", "liquid", "viscosity"]),
    ],
)
def test_a_fluid_is_replaced_only_by_another(base, cells, left):
    assert sorted(laid_over(base, cells)["fluid"]) == left


def test_one_phase_is_replaced_or_corrected_without_the_other():
    cells = {"fluid.liquid.density": "900 kg/m^3", "fluid.gas.viscosity": "0.02 cP"}
    liquid, gas = laid_over(WET, cells)["fluid"].values()
    assert (sorted(liquid), sorted(gas)) == (["density", "rate"], ["name", "rate", "viscosity"])
