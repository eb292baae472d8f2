"""Internal corrosion of carbon steel by carbon dioxide and by oxygen.

Arguments are in SI, pressures are absolute, and each model returns metres of wall lost per second.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyval

from erosion_cfd.constants import BAR, MM_PER_YEAR, ZERO_CELSIUS
from erosion_cfd.screening.arguments import Values, checked, refuse

_IRON_PER_OXYGEN = 2 * 55.845 / 31.998  # by mass: 2 Fe + O2 + 2 H2O -> 2 Fe(OH)2
_IRON_DENSITY = 7870.0
_TRACE = 1e-30  # stands for zero under a logarithm


@checked("co2_pressure")
def fugacity(*, co2_pressure: Values, pressure: Values, temperature: Values) -> Values:
    """The partial pressure of CO2 corrected for a real gas, Pa. The correction stops growing at 250 bar."""
    return co2_pressure * 10 ** (np.minimum(pressure / BAR, 250) * (0.0031 - 1.4 / temperature))


@checked("co2_fugacity", "glycol")
def de_waard(
    *, temperature: Values, co2_fugacity: Values, ph: Values = None, glycol: Values = 0.0, scale: bool = True
) -> Values:
    """De Waard, Lotz and Milliams (1991): log10 rate = 5.8 - 1710/T + 0.67 log10 f, in mm/year and bar.

    Factors follow for the protective `scale` of hot lines, for a given `ph`, and for the mass share of `glycol` in the
    water. Tested at 5.5 to 80 °C and 0.21 to 2 bar of CO2.
    """
    refuse("glycol", glycol >= 1, "a share below 1")
    log_f = np.log10(np.maximum(co2_fugacity / BAR, _TRACE))
    log_rate = 5.8 - 1710 / temperature + 0.67 * log_f + 1.6 * np.log10(1 - glycol)
    if scale:
        log_rate = log_rate + np.minimum(2400 / temperature - 0.6 * log_f - 6.7, 0)
    if ph is not None:
        excess = ph - np.minimum(1.36 + 1307 / temperature - 0.17 * log_f, 5.4 - 0.66 * log_f)
        log_rate = log_rate + np.where(excess < 0, -0.32 * excess, -0.13 * np.abs(excess) ** 1.6)
    return 10**log_rate * MM_PER_YEAR * (co2_fugacity > 0)


def _polynomial(*coefficients: float) -> Callable[[Values], Values]:
    return lambda ph: polyval(ph, coefficients)


def _decay(factor: float, power: float) -> Callable[[Values], Values]:
    return lambda ph: factor * np.exp(-power * ph)


_ACID = _polynomial(2.0676, -0.2309)
_TEPID = _polynomial(5.1885, -1.2353, 0.0708)
# Temperature in °C: Kt, the pH values at which the pH factor changes form, and its forms.
_NORSOK = {
    5: (0.42, (4.6,), (_ACID, _polynomial(4.342, -1.051, 0.0708))),
    15: (1.59, (4.6,), (_ACID, _polynomial(4.986, -1.191, 0.0708))),
    20: (4.762, (4.6,), (_ACID, _TEPID)),
    40: (8.927, (4.6,), (_ACID, _TEPID)),
    60: (10.695, (4.6,), (_polynomial(1.836, -0.1818), _polynomial(15.444, -6.1291, 0.8204, -0.0371))),
    80: (9.949, (4.6,), (_polynomial(2.6727, -0.3636), _decay(331.68, 1.2618))),
    90: (6.25, (4.57, 5.62), (_polynomial(3.1355, -0.4673), _decay(21254, 2.1811), _polynomial(0.4014, -0.0538))),
    120: (7.77, (4.3, 5), (_polynomial(1.5375, -0.125), _polynomial(5.9757, -1.157), _polynomial(0.546125, -0.071225))),
    150: (5.203, (3.8, 5), (_polynomial(1), _polynomial(17.634, -7.0945, 0.715), _polynomial(0.037))),
}


@checked("co2_fugacity", "wall_shear")
def norsok(*, temperature: Values, co2_fugacity: Values, ph: Values, wall_shear: Values) -> Values:
    """NORSOK M-506: Kt f^0.62 (S/19)^(0.146 + 0.0324 log10 f) F(pH), in mm/year, bar and Pa.

    Rates, not constants, are interpolated between the standard's temperatures. It covers 5 to 150 °C, pH 3.5 to 6.5
    and fugacities of 0.1 to 10 bar; temperature and pH are held at those limits.
    """
    inputs = np.broadcast_arrays(temperature - ZERO_CELSIUS, co2_fugacity / BAR, np.clip(ph, 3.5, 6.5), wall_shear)
    celsius, f, ph, shear = (values.ravel() for values in inputs)
    # Far below its range the shear's exponent would turn negative, and still water would corrode without bound.
    flow_factor = (shear / 19) ** np.maximum(0.146 + 0.0324 * np.log10(np.maximum(f, _TRACE)), 0)
    cold = f**0.36
    drives = [cold, cold * flow_factor] + [f**0.62 * flow_factor] * (len(_NORSOK) - 2)
    place = np.interp(celsius, list(_NORSOK), range(len(_NORSOK)))
    rate = np.zeros(len(place))
    for index, ((constant, joins, forms), drive) in enumerate(zip(_NORSOK.values(), drives, strict=True)):
        near = np.flatnonzero((place > index - 1) & (place < index + 1))
        if len(near):
            acidity = ph[near]
            ph_factor = forms[0](acidity)
            for join, form in zip(joins, forms[1:], strict=True):
                ph_factor = np.where(acidity < join, ph_factor, form(acidity))
            rate[near] += (1 - np.abs(place[near] - index)) * constant * drive[near] * ph_factor
    return rate.reshape(inputs[0].shape) * MM_PER_YEAR


@checked("co2_pressure", "velocity", "oil_velocity")
def ossai(
    *,
    temperature: Values,
    co2_pressure: Values,
    velocity: Values = None,
    ph: Values = None,
    oil_velocity: Values = None,
) -> Values:
    """Ossai (2012): four linear regressions on one set of wellheads, in mm/year, °C, MPa and m/s.

    The arguments given choose the regression: the mixture's `velocity` with or without `ph`, the `oil_velocity`, or
    none of these. No range is published.
    """
    refuse("ph", ph is not None and velocity is None, "given together with velocity")
    refuse("oil_velocity", oil_velocity is not None and velocity is not None, "given instead of velocity")
    celsius, co2 = temperature - ZERO_CELSIUS, co2_pressure / 1e6
    if ph is not None:
        rate = -0.4508 + 0.0038 * celsius + 0.997 * co2 + 0.2379 * velocity + 0.0597 * ph
    elif velocity is not None:
        rate = -0.0261 + 0.003196 * celsius + 0.8196 * co2 + 1.3327 * velocity
    elif oil_velocity is not None:
        rate = -0.0009 + 0.0041 * celsius + 0.948 * co2 + 0.2323 * oil_velocity
    else:
        rate = 0.0701 + 0.0051 * celsius + 0.7973 * co2
    return np.maximum(rate, 0) * MM_PER_YEAR


@checked("mass_transfer", "oxygen")
def keating_nesic(*, mass_transfer: Values, oxygen: Values) -> Values:
    """Keating and Nesic (2001): every molecule of `oxygen` (kg/m³) that reaches the wall takes two atoms of iron.

    `mass_transfer` is the wall's coefficient in m/s. This is the bound for a wall that sand keeps free of rust.
    """
    return mass_transfer * oxygen * _IRON_PER_OXYGEN / _IRON_DENSITY


@checked("roughness")
def pipe_shear(*, velocity: Values, bore: Values, density: Values, viscosity: Values, roughness: Values = 0) -> Values:
    """The wall shear, Pa, of a long straight pipe, by NORSOK M-506's friction factor."""
    friction = 0.001375 * (1 + (20000 * roughness / bore + 1e6 * viscosity / (density * velocity * bore)) ** 0.33)
    return 0.5 * density * friction * velocity**2


@checked()
def oxygen_transfer(
    *, velocity: Values, bore: Values, density: Values, viscosity: Values, temperature: Values
) -> Values:
    """Oxygen's mass transfer coefficient, m/s, in a straight pipe: Sh = 0.0165 Re^0.86 Sc^0.33 (Berger and Hau).

    The diffusivity is that in water at 25 °C, scaled by Stokes and Einstein's T/μ.
    """
    diffusivity = 2.1e-9 * (temperature / 298.15) * (0.89e-3 / viscosity)
    reynolds, schmidt = density * velocity * bore / viscosity, viscosity / (density * diffusivity)
    return 0.0165 * reynolds**0.86 * schmidt**0.33 * diffusivity / bore
