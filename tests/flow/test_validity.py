from types import SimpleNamespace

import numpy as np
import pytest

from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.validity import flow_notices, flow_preview
from erosion_cfd.problems import InputError
from tests.flow.problems import PIPE, unit_case

BEAN = {"kind": "choke", "style": "bean", "bore": "50 mm", "bean_bore": "25 mm", "bean_length": "50 mm"}


def named(name, geometry, velocity, pressure="0 bar"):
    fluid = {"name": name, "temperature": "20 degC"}
    case = unit_case(geometry, 1.0, flow={"velocity": f"{velocity} m/s", "pressure": pressure})
    return case.model_copy(update={"fluid": type(case.fluid).model_validate(fluid)})


def codes(case):
    return [notice.code for notice in flow_preview(case)[1]]


@pytest.mark.parametrize(
    ("reynolds", "model", "expected"),
    [
        (2299.0, "laminar", ["laminar"]),
        (2301.0, "k-epsilon", ["transitional"]),
        (1e4, "k-epsilon", []),
        (2.1e7, "k-epsilon", ["reynolds_out_of_range"]),
    ],
)
def test_the_regime_follows_the_reynolds_number(reynolds, model, expected):
    case = unit_case(PIPE, reynolds)
    assert (flow_settings(case).turbulence, codes(case)) == (model, expected)


def test_air_warns_above_mach_0_3():  # sound travels at 343 m/s
    assert codes(named("air", PIPE, 100)) == []
    assert codes(named("air", PIPE, 106)) == ["compressible"]


def test_a_sonic_bean_is_refused():  # isentropic tables: an area ratio of 4 chokes at an inlet Mach number of 0.147
    assert codes(named("air", BEAN, 0.14 * 343)) == ["compressible"]
    with pytest.raises(InputError, match=r"flow\.velocity: the gas .* would be sonic"):
        flow_preview(named("air", BEAN, 0.155 * 343))


def test_water_cavitates_where_bernoulli_says():  # 7.5 x 998 v² reaches 101,325 - 2,339 Pa at 3.64 m/s
    assert codes(named("water", BEAN, 3.6)) == []
    assert codes(named("water", BEAN, 3.7)) == ["cavitation"]
    assert codes(named("water", BEAN, 3.7, "1 bar")) == []


def test_the_solved_field_can_show_what_the_preview_did_not():
    flow = SimpleNamespace(summary={"pressure_drop_pa": 2e4, "max_speed_m_s": 90.0}, p=np.array([2e4, -9e4]))
    assert [notice.code for notice in flow_notices(named("water", BEAN, 3), flow)] == ["cavitation"]
    assert [notice.code for notice in flow_notices(named("air", BEAN, 15), flow)] == ["compressible"]
    flow.summary["max_speed_m_s"] = 400.0
    with pytest.raises(InputError, match="sonic"):
        flow_notices(named("air", BEAN, 15), flow)
