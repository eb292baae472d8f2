"""The Tulsa models, in which a grain must cross a cushion of slowing fluid before it hits an elbow or a tee.

Shirazi et al. (1995) and McLaury and Shirazi (2000), as quoted by Hansen (2016). Arguments are in SI, and the two
erosion models return metres of steel lost per kilogram of sand.
"""

import itertools
import math

import numpy as np

from erosion_cfd.constants import INCH
from erosion_cfd.screening.arguments import Values, checked

_PENETRATION = 0.206  # m of depth per kg of steel lost from a 1 inch elbow or tee
_CRITICAL_DRAG = 4.0  # with more Stokes drag than this, a grain approaches the wall for ever


def _steps(count: int) -> list[tuple[float, float]]:
    """Length and middle of each step towards the wall; short at both ends, where the slip changes fastest."""
    gaps = [1.0, *(1 / (1 + math.exp(z)) for z in np.linspace(-8, 16, count + 1)), 0.0]
    return [(far - near, (far + near) / 2) for far, near in itertools.pairwise(gaps)]


_COARSE, _FINE = _steps(50), _steps(100)


def _march(viscous: Values, inertial: Values, steps: list[tuple[float, float]]) -> Values:
    """Solve v dv/dx = -viscous s - inertial s², with the slip s = v - (1 - x), from v = 1 at x = 0 to x = 1.

    The implicit midpoint rule is stable for any drag, and each of its steps is a quadratic in s.
    """
    speed = 1.0
    for step, fluid in steps:
        a, b, c = 2 + step * inertial, 4 * fluid - 2 * speed + step * viscous, 2 * fluid * (fluid - speed)
        slip = (abs(b * b - 4 * a * c) ** 0.5 - b) / (2 * a)
        speed = 2 * (slip + fluid) - speed
    return speed


@checked()
def stagnation_length(*, bore: Values, tee: bool = False) -> Values:
    """The thickness, m, of the cushion in front of the wall."""
    inches = bore / INCH
    if tee:
        return 1.06 * INCH * (1.35 - 1.32 * np.arctan(1.63 * inches**-2.96) + inches**0.247)
    return 1.18 * INCH * np.maximum(1 - 1.27 * np.arctan(1.01 * inches**-1.89) + inches**0.129, 0)


@checked("length")
def impact_speed(
    *, velocity: Values, length: Values, density: Values, viscosity: Values, grain: Values, grain_density: Values
) -> Values:
    """The speed, m/s, left to a grain after crossing `length` of fluid that slows linearly to rest.

    The drag coefficient is 24/Re + 0.5.
    """
    viscous = 18 * viscosity * length / (grain_density * grain**2 * velocity)
    inertial = 0.375 * length / grain * density / grain_density
    arrives = viscous < _CRITICAL_DRAG
    viscous = viscous * arrives
    # Richardson's extrapolation of a second-order rule.
    share = (4 * _march(viscous, inertial, _FINE) - _march(viscous, inertial, _COARSE)) / 3
    return velocity * np.maximum(share, 0) * arrives


@checked("liquid_velocity", "gas_velocity")
def characteristic_velocity(*, liquid_velocity: Values, gas_velocity: Values) -> Values:
    """McLaury and Shirazi's speed, m/s, of sand in two-phase flow, from the two superficial velocities."""
    tiny = 1e-300
    share = (liquid_velocity / np.maximum(liquid_velocity + gas_velocity, tiny)) ** 0.11
    power = 1 - np.exp(-0.25 * gas_velocity / np.maximum(liquid_velocity, tiny))
    return share**power * liquid_velocity + (1 - share) ** power * gas_velocity


@checked()
def shirazi(*, bore: Values, sharpness: Values = 1.0, tee: bool = False, **approach: Values) -> Values:
    """Shirazi et al. (1995), for carbon steel in single-phase flow: 1.73e-6 Fs V^1.623 kg of steel per kg of sand.

    `approach` holds the velocity, density, viscosity, grain and grain_density of `impact_speed`. The lost mass becomes
    a depth by McLaury and Shirazi's penetration factor. Tested up to 12.8 m/s in liquid and 111 m/s in gas.
    """
    speed = impact_speed(length=stagnation_length(bore=bore, tee=tee), **approach)
    return 1.73e-6 * speed**1.623 * sharpness * _PENETRATION / (bore / INCH) ** 2


@checked()
def mclaury_shirazi(
    *,
    bore: Values,
    brinell: Values,
    sharpness: Values = 1.0,
    radius_ratio: Values = 1.5,
    tee: bool = False,
    **approach: Values,
) -> Values:
    """McLaury and Shirazi (2000), for steel: 1.95e-5 B^-0.59 Fs Fp Fr V^1.73 / (D / 1 inch)².

    `approach` is as for `shirazi`, with the mixture's properties and the `characteristic_velocity`. Tested with gas at
    3.5 to 107 m/s, liquid at 0.12 to 6.2 m/s, grains of 150 to 350 µm, and bores of 26.5 to 52.5 mm.
    """
    speed = impact_speed(length=stagnation_length(bore=bore, tee=tee), **approach)
    density, viscosity, grain = approach["density"], approach["viscosity"], approach["grain"]
    decay = 0.1 * density**0.4 * viscosity**0.65 / grain**0.3 + 0.015 * density**0.25 + 0.12
    radius_factor = 1.0 if tee else np.exp(-decay * (radius_ratio - 1.5))
    return 1.95e-5 * brinell**-0.59 * sharpness * _PENETRATION * radius_factor * speed**1.73 / (bore / INCH) ** 2
