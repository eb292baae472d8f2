"""Named wall materials, and the constants that each gives to the impact laws."""

from dataclasses import dataclass

from erosion_cfd.case.laws import IMPACT_LAWS, LawConstants


@dataclass(frozen=True)
class Material:
    """Properties in SI; None where the material has no such property or it is not known."""

    density: float | None = None
    brinell: float | None = None
    yield_strength: float | None = None
    tensile_strength: float | None = None
    heat_capacity: float | None = None
    melting_point: float | None = None
    brittle: bool = False
    only_laws: LawConstants | None = None
    """None for a material that wears as steel does, for which every law was fitted."""

    @property
    def law_constants(self) -> LawConstants:
        """The laws that hold for the material, each with the constants in which it differs from steel."""
        return {law: {} for law in IMPACT_LAWS} if self.only_laws is None else self.only_laws


def _brittle(density: float, constant: float, exponent: float) -> Material:
    return Material(density, brittle=True, only_laws={"dnv": {"K": constant, "n": exponent}})


# Densities and the constants of `dnv` are those of DNV-RP-O501 (2015), table 3-1, as quoted by Equinor's pysand.
# Strengths are the specified minima of the grade named; hardness and thermal properties are typical values.
MATERIALS = {
    "carbon-steel": Material(7800, 120, 241.3e6, 413.7e6, 486, 1770),  # A106 grade B
    "ss316": Material(8000, 170, 205e6, 515e6, 500, 1660),  # A312 TP316
    "duplex": Material(7850, 260, 450e6, 620e6, 480, 1700),  # A790 S31803
    "inconel": Material(8440, 200, 414e6, 827e6, 410, 1590),  # B444 N06625 grade 1
    "aluminium": Material(  # 6061-T6
        2700,
        95,
        240e6,
        260e6,
        896,
        890,
        only_laws={"oka": {}, "dnv": {"K": 5.8e-9, "n": 2.3}, "sundararajan-shewmon": {}},
    ),
    "tungsten-carbide": _brittle(15250, 1.1e-10, 2.3),  # DC-05
    "zirconia": _brittle(5700, 4.1e-9, 2.5),  # partially stabilised
    "silicon-carbide": _brittle(3100, 6.5e-9, 1.9),
    "custom": Material(),
}
