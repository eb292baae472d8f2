"""The life and the risk as tables of text, for the terminal and the report alike."""

from collections.abc import Mapping
from typing import Any

from erosion_cfd.constants import DAY
from erosion_cfd.output.wording import Rows, burst, dated, number, percent, years

Entries = Mapping[str, Any]

_LIMITS = {
    "life.retirement_thickness": "your own limit",
    "wall.corrosion_allowance": "corrosion allowance used up",
    "burst": "a burst comes before any limit",
    "wear-through": "the trim is worn through",
}


def life_tables(life: Entries, risk: Entries | None = None) -> dict[str, Rows]:
    """Tables by their titles. The first row of each is its header."""
    tables = {"Planning": _planning(life), f"For a design life of {years(life['design_life_years'])}": _allowed(life)}
    if life["assessed_date"]:
        tables[f"In service, on {life['assessed_date']}"] = _service(life)
    if len(locations := life.get("readings", {}).get("locations", ())) > 1:
        tables["Each measuring location"] = _locations(locations)
    if life["level_1"]:
        tables["The scar by API 579, level 1"] = _level_1(life["level_1"])
    if len(life["parts"]) > 1:
        tables["Each part"] = _parts(life["parts"])
    if any(model["burst_years"] is not None for model in life["models"].values()):
        tables["Burst models"] = _models(life)
    if life["uncertain_inputs"]:
        tables[f"Probability of failure by {life['probability']['method']}"] = _probability(life["probability"])
        tables["Uncertain inputs"] = _inputs(life)
    if risk:
        tables[f"Failure rates at an age of {years(risk['age_years'])}"] = _risk(risk)
    return tables


def _scaled(value: float | None, scale: float, unit: str, digits: int = 4) -> str | None:
    return None if value is None else f"{number(float(value * scale), digits)} {unit}"


def _known(header: list[str], rows: Mapping[str, str | None]) -> Rows:
    return [header, *([label, text] for label, text in rows.items() if text is not None)]


def limit_name(life: Entries) -> str:
    basis = life["retirement_basis"]
    return _LIMITS.get(basis) or f"{basis.upper()} minimum wall"


def _planning(life: Entries) -> Rows:
    limit = f" at {_scaled(life['retirement_thickness_m'], 1000, 'mm', 3)}" if life["retirement_thickness_m"] else ""
    rows = {
        f"Retirement{limit} ({limit_name(life)})": dated(life["retirement_years"], life["retirement_date"]),
        "Next inspection": dated(life["next_inspection_years"], life["next_inspection_date"]),
        "Leak": years(life["leak_years"]),
        "Burst": burst(life) + (", after the leak" if life["burst_after_leak"] else ""),
    }
    if life["trim_years"] is not None:
        rows["Trim worn through"] = years(life["trim_years"])
    if life["uncertain_inputs"]:
        rows[f"Failure probability {number(life['target_probability'])}"] = years(life["target_years"])
        rows |= {f"Failure probability {share} %": years(age) for share, age in life["percentile_years"].items()}
    return _known(["Event", "At the age of"], rows)


def _allowed(life: Entries) -> Rows:
    def column(to: str) -> list[str | None]:
        by_law = ", by a power law" if life[f"allowed_velocity{to}_extrapolated"] else ""
        return [
            _scaled(life[f"allowed_peak{to}_mm_per_year"], 1, "mm/year"),
            _scaled(life[f"allowed_sand{to}_kg_per_s"], DAY, "kg/day"),
            _scaled(life[f"allowed_velocity{to}_m_s"], 1, f"m/s{by_law}"),
            _scaled(life[f"needed_thickness{to}_m"], 1000, "mm") or "none would do",
        ]

    labels = ("Allowed peak erosion", "Allowed sand rate", "Allowed velocity", "Needed wall")
    rows = zip(labels, column("_to_retirement"), column(""), strict=True)
    known = ([label, *(text or "–" for text in texts)] for label, *texts in rows if any(texts))
    return [["Changing one thing", "To retirement", "To a leak or burst"], *known]


def _service(life: Entries) -> Rows:
    rows = {
        "Age": years(life["age_years"]),
        "Thinnest wall": _scaled(life["thinnest_wall_m"], 1000, "mm"),
        "Left to retirement": years(life["remaining_to_retirement_years"]),
        "Left to failure": dated(life["remaining_years"], life["failure_date"]),
    }
    if history := life.get("history"):
        rows["Sand in the history"] = _scaled(history["sand_kg"], 1, "kg")
        rows["Eroded in the history"] = _scaled(history["eroded_mm"], 1, "mm", 3)
    if readings := life.get("readings"):
        rows[f"Wall on {readings['last_date']}"] = _scaled(readings["thickness_m"], 1000, "mm")
        rows["Part replaced"] = readings["replaced_date"]
        rows["Long-term rate"] = _scaled(life["long_term_mm_per_year"], 1, "mm/year", 3)
        rows["Short-term rate"] = _scaled(life["short_term_mm_per_year"], 1, "mm/year", 3)
        rows["Updated prediction"] = _scaled(readings["updated_mm_per_year"], 1, "mm/year", 3)
        rows[f"Rate from then on ({readings['governing']})"] = _scaled(readings["rate_mm_per_year"], 1, "mm/year", 3)
    return _known(["Figure", "Value"], rows)


def _locations(locations: list[Entries]) -> Rows:
    rows = [["Location", "Last read", "Wall, mm", "Long-term, mm/year", "Short-term, mm/year", "Retirement"]]
    for place in locations:
        rates = (number(place[f"{term}_term_mm_per_year"], 3) for term in ("long", "short"))
        retires = dated(place["retirement_years"], place["retirement_date"])
        rows.append([place["location"], place["last_date"], number(1000 * place["thickness_m"]), *rates, retires])
    return rows


def _level_1(check: Entries) -> Rows:
    rows = {
        "Share of the wall left": percent(check["thickness_ratio"]),
        "Remaining strength factor": number(check["strength_factor"], 3),
        "Allowed pressure": _scaled(check["allowed_pressure_pa"], 1e-6, "MPa"),
        "Passes": number(check["passes"]),
    }
    return _known(["At the next inspection", "Value"], rows)


def _parts(parts: Mapping[str, Entries]) -> Rows:
    rows = [["Part", "Peak, mm/year", "Wall, mm", "Fails by", "Life", "Retirement"]]
    for name, part in parts.items():
        retired = years(part["retirement_years"]) if part["pressure_bearing"] else "trim"
        sizes = [number(part["peak_mm_per_year"], 3), number(1000 * part["thickness_m"], 3)]
        rows.append([name, *sizes, number(part["governing"]), years(part["years"]), retired])
    return rows


def _models(life: Entries) -> Rows:
    rows = [["Model", "Burst pressure now, MPa", "Burst", "First failure", "In range"]]
    for name, model in life["models"].items():
        pressure, label = number(model["burst_pressure_pa"] / 1e6), f"{name} (used)" if name == life["model"] else name
        rows.append(
            [label, pressure, years(model["burst_years"]), number(model["governing"]), number(model["in_range"])]
        )
    return rows


def _probability(table: Entries) -> Rows:
    def cell(event: str, row: int) -> str:
        if "interval" not in table or event not in ("leak", "burst"):
            return number(table[event][row])
        low, high = table["interval"][event][row]
        return f"{number(table[event][row], 3)} ({number(low, 3)} to {number(high, 3)})"

    band = " (95 % interval)" if "interval" in table else ""
    events = ("leak", "burst", "leak_first", "burst_first")
    body = ([number(age), *(cell(event, row) for event in events)] for row, age in enumerate(table["years"]))
    return [["Age, years", f"Leak{band}", f"Burst{band}", "Leak first", "Burst first"], *body]


def _inputs(life: Entries) -> Rows:
    shares = {name: round(share, 4) for name, share in life["sensitivity"].items()}
    rows = ([name, percent(cov), percent(shares.get(name))] for name, cov in life["uncertain_inputs"].items())
    return [["Input", "Scatter", "Share of the variance"], *rows]


def _risk(risk: Entries) -> Rows:
    rows = [["Threat", "Per component and year", "Per km and year"]]
    labels = {"components": "All components of a km"}
    for column, rates in enumerate((risk["per_component_year"], risk["per_km_year"])):
        for name, rate in rates.items():
            cells = [number(rate, 3), ""]
            rows.append([labels.get(name, name.replace("_", " ").capitalize()), *(cells[::-1] if column else cells)])
    rows.append(["Target", "", number(risk["target_per_km_year"], 3)])
    return [*rows, ["Total over target", "", number(risk["rate_over_target"], 3)]]
