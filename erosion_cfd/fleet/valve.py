"""The valve equation, which ties a choke's opening, flow and pressure drop together."""

import math
from typing import Annotated, Any

from pydantic import Field, ValidationError

from erosion_cfd.case.messages import describe_faults
from erosion_cfd.case.model import Case
from erosion_cfd.case.section import Section
from erosion_cfd.case.stream import Stream
from erosion_cfd.case.units import POSITIVE, Unit
from erosion_cfd.problems import InputError


class Valve(Section):
    """The `valve` columns of a register: m = Cd z A √(2 ρ Δp), where z A is the choke's open area."""

    pressure_drop: Annotated[float, Unit("Pa", "bar, MPa or psi"), POSITIVE] | None = None
    """Sets the flow through a choke at the start of a line."""
    discharge_coefficient: float = Field(0.61, gt=0, le=2)
    """Cd; by default that of a sharp-edged orifice."""

    def velocity(self, case: Case, stream: Stream) -> float:
        """The inlet velocity, m/s, that `pressure_drop` drives."""
        return stream.velocity * math.sqrt((self.pressure_drop or 0.0) / self.loss(case, stream))

    def loss(self, case: Case, stream: Stream) -> float:
        """The pressure drop, Pa, that the stream needs."""
        area = case.geometry.valve_area or 0.0
        return float(stream.fluid.density / 2 * (stream.volume_rate / (self.discharge_coefficient * area)) ** 2)


def valve_of(cells: Any, case: Case) -> Valve | None:
    """Validate a row's `valve` cells. Every choke has a valve, and nothing else does."""
    if case.geometry.valve_area is None:
        if cells:
            raise InputError(f"valve: belongs to a choke, not to geometry.kind {case.geometry.kind}. Leave it empty.")
        return None
    try:
        return Valve.model_validate(cells or {})
    except ValidationError as error:
        raise InputError("\n".join(f"valve.{line}" for line in describe_faults(error, cells))) from None
