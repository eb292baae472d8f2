"""When each site and each group of sites leaks, bursts, wears through and retires."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from erosion_cfd.case.model import Case
from erosion_cfd.integrity.strength.codes import Limit, code_minimum, retirement_limit
from erosion_cfd.integrity.strength.limit_states import Site, age_at, finite_or_never, leak_loss, site_lives

LEAK, BURST, WEAR_THROUGH = "leak", "burst", "wear-through"
_NO_LIMIT = Limit(0.0, WEAR_THROUGH)


class Fate(NamedTuple):
    """The ages at which one site ends; infinite where the event never comes."""

    site: Site
    leak: float
    """For trim, when it wears through."""
    burst: float
    limit: Limit
    at_limit: float

    @property
    def failure(self) -> float:
        return min(self.leak, self.burst)

    @property
    def retirement(self) -> float:
        """A wall that would burst before it is down to its limit retires then."""
        return min(self.at_limit, self.failure)


class Ending(NamedTuple):
    """The first of each event at some sites."""

    leak: float
    burst: float
    failure: float
    """A leak or burst, or the wear-through of trim that stands in for its wall."""
    governing: str | None


def age_at_wall(site: Site, wall: float) -> float:
    return finite_or_never(age_at(site, leak_loss(site) - wall))


def fate_of(case: Case, site: Site, model: str) -> Fate:
    leak, burst = site_lives(site, model)
    limit = retirement_limit(case, site) if site.pressure_bearing else _NO_LIMIT
    return Fate(site, leak, burst, limit, age_at_wall(site, limit.thickness))


def ending(fates: Sequence[Fate]) -> Ending:
    bearing = [fate for fate in fates if fate.site.pressure_bearing]
    leak, burst = (min((getattr(fate, event) for fate in bearing), default=math.inf) for event in (LEAK, BURST))
    failure = min(fate.failure for fate in fates)
    governing = WEAR_THROUGH if failure < min(leak, burst) else LEAK if leak < burst else BURST
    return Ending(leak, burst, failure, governing if failure < math.inf else None)


def at_minimum_wall(case: Case, sites: Sequence[Site]) -> tuple[float, float]:
    """The code's minimum wall at the site that reaches it first, and the age at which it does."""
    walls = [(code_minimum(case, site), site) for site in sites if site.pressure_bearing]
    return min(((wall, age_at_wall(site, wall)) for wall, site in walls), key=lambda pair: pair[1])
