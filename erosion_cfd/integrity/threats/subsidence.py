"""First yield of a buried pipe as a beam on an elastic foundation, after Lee and Kim (2004)."""

import math
from functools import lru_cache

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.threats import Subsidence
from erosion_cfd.integrity.probability.form import DesignPoints, design_points
from erosion_cfd.integrity.strength.burst import Pipe, Values

INPUTS = {
    "diameter": 0.04,
    "thickness": 0.06,
    "elastic modulus": 0.033,
    "yield strength": 0.05,
    "Poisson's ratio": 0.1,
    "pressure": 0.12,
    "thermal expansion": 0.1,
    "temperature change": 0.15,
}
"""Coefficients of variation; all are normal. The paper's 0.06 is on the bore, which would make walls negative."""
_COVS = np.array(list(INPUTS.values()))[:, None, None]
_POISSON = 0.3
_EXPANSION = 10.5e-6


def _firm_side(moment: Values, shear: Values) -> Values:
    """The size of exp(-s) (M cos s + (M + V) sin s) at its first turning point, for M and V at the ground's edge."""
    turn = np.arctan2(shear, shear + 2 * moment) % math.pi
    return np.exp(-turn) * np.abs(moment * np.cos(turn) + (moment + shear) * np.sin(turn))


def void_moments(u: Values) -> tuple[Values, Values]:
    """The moments at mid-span and in the firm ground, over W/η², for half a void's width u in units of 1/η."""
    return u * (3 + 3 * u + u * u) / (6 * (1 + u)), _firm_side(u * (2 * u * u - 3) / (6 * (1 + u)), u)


@lru_cache(maxsize=32)
def _soft_zone_table(ratio: float) -> tuple[Array, Array]:
    """Logarithms of u and of the largest moment over W/η², for this ratio of the soft to the firm ground's modulus.

    In the zone the deflection is a mix of the real and imaginary parts of cosh(c x), fitted to the firm ground's.
    """
    c = (1 + 1j) * ratio**0.25
    u = np.geomspace(1e-3, 12 / c.real, 600)  # the edges of a wider zone no longer feel each other
    f0, f1 = np.cosh(c * u), c * np.sinh(c * u)
    f2, f3 = c * c * f0, c * c * f1
    first, second = f2 + 2 * f1 + 2 * f0, f3 + 2 * f2 + 2 * f1
    # Re(mix f) is -(1/ratio - 1)/2 for the first and zero for the second.
    mix = 1j * second.conj() * (1 - 1 / ratio) / 2 / (1j * second.conj() * first).real
    inside = np.abs((mix * c * c * np.cosh(c * u * np.linspace(0, 1, 200)[:, None])).real).max(axis=0)
    return np.log(u), np.log(np.maximum(inside, _firm_side((mix * f2).real, (mix * f3).real)) + 1e-300)


def largest_moment(ground: Subsidence, diameter: Values, stiffness: Values) -> Values:
    """The bending moment over the load, m², of a pipe with the bending stiffness E I."""
    eta = (ground.soil * diameter / (4 * stiffness)) ** 0.25
    if ground.support == "clamped" or ground.width is None:
        return 0.5 / eta**2
    u = eta * ground.width / 2
    if ground.support == "void":
        return np.maximum(*void_moments(u)) / eta**2
    return np.exp(np.interp(np.log(u), *_soft_zone_table(ground.soft_soil / ground.soil))) / eta**2


def first_yield(pipe: Pipe, pressure: float, ground: Subsidence) -> DesignPoints:
    """FORM on the von Mises stress, with the inputs in the order of INPUTS. The pipe's values are means."""
    elastic = (ground.elastic_modulus, pipe.yield_strength, _POISSON, pressure, _EXPANSION, ground.temperature_change)
    means = np.array([pipe.diameter, pipe.thickness, *elastic])[:, None, None]
    # Each side of a restrained pipe is a smooth limit state of its own.
    sides = np.array([1.0, -1.0] if ground.stresses == "restrained" else [1.0])

    def margin(scores: Array) -> Array:
        diameter, wall, modulus, strength, poisson, inside, expansion, warming = means * (1 + _COVS * scores)
        bore = diameter - 2 * wall
        inertia = math.pi / 64 * (diameter**4 - bore**4)
        bending = ground.load * largest_moment(ground, diameter, modulus * inertia) * diameter / (2 * inertia)
        hoop, thermal = inside * bore / (2 * wall), modulus * expansion * warming
        if ground.stresses == "restrained":
            axial = poisson * hoop - thermal + sides * bending
        else:
            axial, hoop = (0.5 + poisson) * hoop + thermal + bending, hoop + poisson * bending
        return np.log(strength / np.sqrt(axial * axial - axial * hoop + hoop * hoop + 1.0))

    found = design_points(margin, len(INPUTS), sides.size)
    worse = [int(found.beta.argmin())]
    return DesignPoints(found.beta[worse], found.direction[:, worse], found.converged[worse])
