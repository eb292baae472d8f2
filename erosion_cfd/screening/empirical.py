"""The rules of thumb for erosion: API RP 14E and Salama's two formulas, as quoted by Hansen (2016).

Arguments are in SI. The erosion models return metres of wall lost per kilogram of sand.
"""

from erosion_cfd.constants import DAY, FOOT, INCH, MM_PER_YEAR, POUND
from erosion_cfd.screening.arguments import Values, checked

SALAMA_ELBOW, SALAMA_TEE, SALAMA_DRY_TEE = 5.5, 68.0, 1379.0
"""Salama's geometry constants for an elbow, a plugged tee, and a plugged tee in dry gas."""


@checked()
def erosional_velocity(*, density: Values, c_factor: Values = 100.0) -> Values:
    """API RP 14E's speed limit, m/s: C / √ρ in ft/s and lb/ft³. The rule does not cover sand.

    >>> round(erosional_velocity(density=1000.0), 4)
    3.8577
    """
    return c_factor * FOOT / (density * FOOT**3 / POUND) ** 0.5


@checked("velocity")
def salama_venkatesh(*, velocity: Values, bore: Values) -> Values:
    """Salama and Venkatesh (1983), for a steel elbow: 1.86e5 W V² / (P D²) mils a year.

    W is in barrels of 945 lb a month, V in ft/s, D in inches, and the hardness P is 1.55e5 psi.
    Tested with air at 50 to 100 ft/s in a 2 inch elbow.
    """
    mils_per_year = 1.86e5 / 1.55e5 * (velocity / FOOT) ** 2 / (bore / INCH) ** 2
    return mils_per_year * (INCH / 1000) / (12 * 945 * POUND)


@checked("velocity")
def salama(
    *, velocity: Values, bore: Values, density: Values, grain: Values, constant: Values = SALAMA_ELBOW
) -> Values:
    """Salama (2000), for steel: W V² d / (S D² ρ) mm a year, with W in kg/day, d in µm and D in mm.

    Tested at 7.5 to 222 m/s, 1.2 to 1100 kg/m³, 150 to 300 µm and bores of 26.5 to 52.5 mm.
    """
    mm_per_year = velocity**2 * (grain * 1e6) / (constant * (bore * 1e3) ** 2 * density)
    return mm_per_year * MM_PER_YEAR * DAY
