"""Compressible flow on coarse meshes: against exact flows, the incompressible answer, and itself by another route."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

from erosion_cfd.flow import scales
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.particles.motion import loth_drag
from erosion_cfd.problems import InputError
from tests.flow.nozzles import AIR, PRESSURE, discharge, nozzle, smooth_contour, through

X, RADIUS = smooth_contour(30, 5.0, 1.3)


@pytest.fixture(scope="module")
def grid():
    return nozzle(X, RADIUS, 0.02, 0.3)


def codes(flow):
    return [notice.code for notice in flow.notices]


def test_a_choked_nozzle_passes_the_critical_flux_and_cools_along_the_isentrope(grid):
    flow = through(grid, RADIUS, 0.3)
    assert flow.summary["choked"] and discharge(flow, RADIUS) == pytest.approx(1, abs=0.04)
    assert flow.T.min() == pytest.approx(300 / (1 + 0.2 * flow.summary["max_mach"] ** 2), rel=0.005)
    assert flow.rho == pytest.approx((0.3 * PRESSURE + flow.p) / (287.05 * flow.T), rel=0.002)
    assert "outlet_sonic" in codes(flow)
    with pytest.raises(InputError, match="the gas chokes, and at most"):
        solve_flow(grid, replace(flow.settings, pressure_drop=None, velocity=1.1 * flow.settings.velocity))


def test_a_given_rate_needs_the_drop_that_drives_it(grid):
    driven = through(grid, RADIUS, 0.9)
    given = solve_flow(grid, replace(driven.settings, pressure_drop=None))
    assert given.summary["compressible"] and not given.summary["choked"] and "outlet_sonic" not in codes(given)
    assert given.summary["pressure_drop_pa"] == pytest.approx(0.1 * PRESSURE, rel=0.02)


def test_a_slow_gas_gives_the_incompressible_answer(grid, monkeypatch):
    plain = through(grid, RADIUS, 0.999, velocity=2.0)
    assert not len(plain.rho) and plain.summary["pressure_drop_pa"] == pytest.approx(1000, rel=0.002)
    monkeypatch.setattr(scales, "COMPRESSIBLE_ABOVE", 0.0)
    slow = through(grid, RADIUS, 0.999, velocity=2.0)
    assert slow.rho == pytest.approx(AIR.density, rel=0.002)
    assert slow.settings.velocity == pytest.approx(plain.settings.velocity, rel=0.005)
    assert np.abs(slow.U - plain.U).max() < 0.01 * plain.summary["max_speed_m_s"]


def test_loth_s_drag():  # worked by hand from the equations of Loth et al. (2021)
    found = inspect.unwrap(loth_drag)(1e4, np.array([0.0, 0.3, 0.6, 0.9, 1.2]))
    assert found == pytest.approx([0.3988, 0.4128, 0.4983, 0.6960, 0.9531], abs=1e-4)
