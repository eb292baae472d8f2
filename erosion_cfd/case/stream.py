"""What flows through a case's inlet."""

import math
from typing import NamedTuple

from erosion_cfd.case.fluid import Fluid, Properties, Substance
from erosion_cfd.case.model import Case
from erosion_cfd.case.named_fluids import is_usually_liquid, state_of
from erosion_cfd.case.units import Quantity
from erosion_cfd.constants import ATMOSPHERE, BAR, COMPRESSIBLE_ABOVE, HEAT_RATIO
from erosion_cfd.problems import InputError, Notice

_LIGHTEST_LIQUID = 200.0  # kg/m³, as in DNV-RP-O501
_SPEEDS = (1e-9, 1e4)  # m/s
_SOUND_IN_GASES = (180.0, 340.0, 1400.0)  # m/s: heavy vapours, air, hydrogen


class Mixture(NamedTuple):
    """Gas and liquid that travel together without slip."""

    liquid: Properties
    gas: Properties
    liquid_rate: float
    """m³/s"""
    gas_rate: float

    @property
    def liquid_share(self) -> float:
        return self.liquid_rate / (self.liquid_rate + self.gas_rate)

    @property
    def fluid(self) -> Properties:
        """The equivalent fluid, weighted by volume. Its speed of sound is the gas's, which no flow pattern exceeds."""
        share = self.liquid_share
        if share in (0.0, 1.0):
            return self.liquid if share else self.gas
        return Properties(
            density=share * self.liquid.density + (1 - share) * self.gas.density,
            viscosity=share * self.liquid.viscosity + (1 - share) * self.gas.viscosity,
            is_gas=share < 0.5,
            speed_of_sound=self.gas.speed_of_sound,
        )


class Stream(NamedTuple):
    """The fluid and its bulk velocity in the inlet's bore, in SI."""

    fluid: Properties
    velocity: float
    bore: float
    mixture: Mixture | None = None

    @property
    def reynolds(self) -> float:
        return self.fluid.density * self.velocity * self.bore / self.fluid.viscosity

    @property
    def volume_rate(self) -> float:
        return self.velocity * math.pi * self.bore**2 / 4

    @property
    def liquid_share(self) -> float:
        """Of the volume flow."""
        return self.mixture.liquid_share if self.mixture else float(not self.fluid.is_gas)


def describes_sand(case: Case) -> bool:
    """Whether the grains and their fluid are known, from which erosion can be predicted."""
    return bool(case.fluid and case.sand and (case.sand.diameter or case.sand.sieves or case.sand.sieve_file))


def absolute_pressure(case: Case) -> float:
    """The inlet's pressure in Pa above vacuum; one atmosphere if the case gives none."""
    pressure = ATMOSPHERE + (case.flow.pressure or 0.0)
    if pressure <= 0:
        raise InputError("flow.pressure: is at or below vacuum. It is a gauge pressure unless written in bara or psia.")
    return pressure


def _sound_in_gas(case: Case, density: float) -> float:
    slowest, usual, fastest = _SOUND_IN_GASES
    if case.flow.pressure is None:
        return usual
    # The bounds keep a pressure that does not belong to the given density from inventing or hiding a sonic flow.
    return min(max(math.sqrt(HEAT_RATIO * absolute_pressure(case) / density), slowest), fastest)


def _properties(case: Case, fluid: Fluid, part: Substance, key: str) -> Properties:
    if part.density and part.viscosity:
        is_gas = part is fluid.gas or (part is fluid and part.density < _LIGHTEST_LIQUID)
        sound = part.speed_of_sound or (_sound_in_gas(case, part.density) if is_gas else None)
        return Properties(part.density, part.viscosity, is_gas, sound)
    temperature, pressure = part.temperature or fluid.known_temperature, absolute_pressure(case)
    where = f"{part.name} at {temperature:.5g} K and {pressure / BAR:.4g} bara"
    try:
        state = state_of(part.name, temperature, pressure)
    except ValueError as error:
        raise InputError(
            f"{key}.temperature: there are no properties of {where} ({error}). "
            "Check it and flow.pressure, or give density and viscosity."
        ) from None
    viscosity = part.viscosity or state.viscosity
    if not viscosity:
        raise InputError(f"{key}.viscosity: is needed, because the library has none for {part.name}.")
    if part is not fluid and state.is_gas != (part is fluid.gas):
        phase = "gas" if state.is_gas else "liquid"
        raise InputError(f"{key}.name: {where} is a {phase}. Check the temperature and flow.pressure.")
    sound = part.speed_of_sound or state.speed_of_sound
    return Properties(state.density, viscosity, state.is_gas, sound, state.vapour_pressure)


def mixture_of(case: Case) -> Mixture | None:
    """The two phases, if the case has two."""
    fluid = case.fluid
    if not (fluid and fluid.liquid and fluid.gas):
        return None
    liquid = _properties(case, fluid, fluid.liquid, "fluid.liquid")
    gas = _properties(case, fluid, fluid.gas, "fluid.gas")
    if gas.density >= liquid.density:
        raise InputError("fluid.gas.density: is not below the liquid's. Check that the two are not swapped.")
    return Mixture(liquid, gas, fluid.liquid.rate.volume(liquid.density), fluid.gas.rate.volume(gas.density))


def fluid_of(case: Case) -> Properties:
    """The one fluid that stands for the `fluid` section."""
    if case.fluid is None:
        raise InputError("fluid: is needed. Give density and viscosity, or name and temperature, or liquid and gas.")
    mixture = mixture_of(case)
    return mixture.fluid if mixture else _properties(case, case.fluid, case.fluid, "fluid")


def at_state(case: Case, pressure: float | None, temperature: float | None) -> Case:
    """The case at another gauge pressure and temperature. None keeps its own."""
    if pressure is not None:
        case = case.model_copy(update={"flow": case.flow.model_copy(update={"pressure": pressure})})
    if temperature is not None and (fluid := case.fluid):
        warm = {"temperature": temperature}
        phases = {name: part.model_copy(update=warm) for name in ("liquid", "gas") if (part := getattr(fluid, name))}
        case = case.model_copy(update={"fluid": fluid.model_copy(update=warm | phases)})
    return case


def expansion(case: Case, pressure: float | None, temperature: float | None) -> float:
    """The volume of the case's stream at another state, over its own. A gas given by its density is taken as ideal."""
    fluid, mixture, other = case.fluid, mixture_of(case), at_state(case, pressure, temperature)
    assert fluid and other.fluid

    def growth(own: Properties, part: Substance, key: str) -> float:
        assert fluid and other.fluid
        if part.name:
            return own.density / _properties(other, other.fluid, part, key).density
        if not own.is_gas:
            return 1.0
        if pressure is not None and case.flow.pressure is None:
            raise InputError(f"flow.pressure: is needed, as the pressure at which {key}.density holds. Add it.")
        warmer = temperature / fluid.known_temperature if temperature and fluid.known_temperature else 1.0
        return warmer * absolute_pressure(case) / absolute_pressure(other)

    if not (mixture and other.fluid.liquid and other.fluid.gas):
        return growth(fluid_of(case), other.fluid, "fluid")
    liquid = growth(mixture.liquid, other.fluid.liquid, "fluid.liquid")
    gas = growth(mixture.gas, other.fluid.gas, "fluid.gas")
    return mixture.liquid_share * liquid + (1 - mixture.liquid_share) * gas


def stream_of(case: Case, bore: float) -> Stream:
    """Resolve the `fluid` and `flow` sections for an inlet of this bore."""
    stream = _stream(case, bore)
    if not _SPEEDS[0] <= stream.velocity <= _SPEEDS[1]:
        key = "fluid.gas.rate" if stream.mixture else "flow.rate" if case.flow.rate else "flow.velocity"
        raise InputError(
            f"{key}: gives a bulk velocity of {stream.velocity:.4g} m/s, which no pipe has. Check the unit."
        )
    return stream


def _stream(case: Case, bore: float) -> Stream:
    flow, area = case.flow, math.pi * bore**2 / 4
    if mixture := mixture_of(case):
        if flow.velocity or flow.rate:
            key = "velocity" if flow.velocity else "rate"
            raise InputError(f"flow.{key}: the rates of fluid.liquid and fluid.gas already set the flow. Remove it.")
        return Stream(mixture.fluid, (mixture.liquid_rate + mixture.gas_rate) / area, bore, mixture)
    fluid = fluid_of(case)
    if flow.rate:
        return Stream(fluid, flow.rate.volume(fluid.density) / area, bore)
    if flow.velocity:
        return Stream(fluid, flow.velocity, bore)
    raise InputError("flow.velocity: is needed, such as 5 m/s. Or give flow.rate, by volume or by mass.")


def velocity_keys(case: Case, bore: float, velocity: float) -> dict[str, Quantity | None]:
    """The dotted keys that move a case to another bulk velocity, however its flow was given. None removes a key."""
    mixture = mixture_of(case)
    if mixture is None:
        return {"flow.velocity": Quantity(velocity, "m/s"), "flow.rate": None}
    total, share = velocity * math.pi * bore**2 / 4, mixture.liquid_share
    return {
        "fluid.liquid.rate": Quantity(total * share, "m^3/s"),
        "fluid.gas.rate": Quantity(total * (1 - share), "m^3/s"),
    }


def stream_notices(case: Case) -> list[Notice]:
    """Reasons to doubt the fluid that the case resolves to."""
    if case.fluid is None:
        return []
    notices = []
    named = case.fluid.gas or case.fluid
    if named.name and case.flow.pressure is None and (case.fluid.gas or fluid_of(case).is_gas):
        message = f"flow.pressure is not given, so {named.name} is taken as a gas at one atmosphere."
        notices.append(Notice("pressure_assumed", message))
    if case.fluid.name and (fluid := fluid_of(case)).is_gas and is_usually_liquid(case.fluid.name):
        message = (
            f"{case.fluid.name} is a vapour of {fluid.density:.3g} kg/m³ at {case.fluid.temperature:.5g} K and "
            f"{absolute_pressure(case) / BAR:.4g} bara. If a liquid is meant, check fluid.temperature and "
            "flow.pressure."
        )
        notices.append(Notice("fluid_is_vapour", message))
    mixture = mixture_of(case)
    if mixture and 0 < mixture.liquid_share < 1:
        notices += _mixture_notices(mixture, getattr(case.geometry, "bore", None))
    return notices


def _mixture_notices(mixture: Mixture, bore: float | None) -> list[Notice]:
    fluid, gas = mixture.fluid, mixture.gas
    message = (
        f"Gas and liquid ({100 * mixture.liquid_share:.3g} % liquid by volume) are treated as one fluid of "
        f"{fluid.density:.4g} kg/m³. This holds for well-mixed flow only, not for slug, stratified or annular flow."
    )
    notices = [Notice("two_phase", message)]
    if bore and gas.speed_of_sound:
        # Wood's equation with an incompressible liquid: the gas is the spring and the liquid the mass.
        sound = gas.speed_of_sound * math.sqrt(gas.density / (fluid.density * (1 - mixture.liquid_share)))
        mach = (mixture.liquid_rate + mixture.gas_rate) / (math.pi * bore**2 / 4) / sound
        if mach > COMPRESSIBLE_ABOVE:
            message = f"If well mixed, the stream carries sound at only {sound:.3g} m/s and enters at Mach {mach:.2f}."
            notices.append(Notice("compressible", f"{message} The incompressible models understate its speed."))
    return notices
