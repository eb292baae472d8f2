"""What the erosion stage needs of a case."""

from dataclasses import fields

from erosion_cfd.case.laws import FALLBACK_LAW, IMPACT_LAWS
from erosion_cfd.case.model import Case
from erosion_cfd.case.section import nearest
from erosion_cfd.case.wall import Region
from erosion_cfd.erosion.laws import holds
from erosion_cfd.erosion.wear import ErosionSettings, Target
from erosion_cfd.mesh.settings import wall_regions
from erosion_cfd.particles.settings import sand_of
from erosion_cfd.problems import InputError, Notice


def erosion_settings(case: Case) -> ErosionSettings:
    sand = sand_of(case)
    return ErosionSettings(
        law=case.erosion.law,
        sand_rate=sand.rate,
        sharpness=sand.sharpness,
        wall=_target(case, ""),
        regions={name: _target(case, name) for name in case.wall.regions},
    )


def erosion_notices(case: Case) -> list[Notice]:
    """Refuse regions that the geometry lacks, and name those for which the chosen law has no constants."""
    law, known = case.erosion.law, wall_regions(case)
    for name in case.wall.regions:
        if name not in known:
            raise InputError(f"wall.regions.{name}: the geometry has no such region. {nearest(name[:80], known)}")
    others = [f"{name} ({target.material})" for name in known if not holds(law, target := _target(case, name))]
    message = f"The {law} law has no constants for {', '.join(others)}, so the {FALLBACK_LAW} law is used there."
    return [Notice("law_substituted", message)] if others else []


def target_of(region: Region) -> Target:
    return Target(**{field.name: getattr(region, field.name) for field in fields(Target)})


def _target(case: Case, name: str) -> Target:
    target = target_of(case.wall.region(name))
    law, where = case.erosion.law, f"wall.regions.{name}" if name in case.wall.regions else "wall"
    missing = [key for key in IMPACT_LAWS[law].needs if law in target.law_constants and not getattr(target, key)]
    if missing:
        raise InputError(f"{where}.{missing[0]}: is needed by the {law} law. Add it, or choose another erosion.law.")
    return target
