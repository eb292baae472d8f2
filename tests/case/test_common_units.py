"""The units that are converted without pint. The expected values are pint's."""

import pytest

from erosion_cfd.case import units


def test_each_listed_unit_agrees_with_pint():
    for si, listed in units._COMMON.items():
        for unit in listed:
            assert units.conversion(unit, si) == pytest.approx(units._by_pint(unit, si), rel=1e-12, abs=0), unit
