"""The life's tables, as the terminal and the report show them."""

from erosion_cfd.output.life_tables import life_tables
from tests.integrity.cases import assess_life, elbow


def planned_burst(overrides):
    return dict(life_tables(assess_life(elbow(overrides)).summary)["Planning"])["Burst"]


def test_a_burst_that_was_not_assessed_does_not_read_as_one_that_never_comes():
    assert planned_burst({"flow.pressure": None}) == "not assessed"
    assert planned_burst({"life.peak_rate": "0 mm/year"}) == "never"
