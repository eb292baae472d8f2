"""summary.json, and the objects that `--json` prints."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from erosion_cfd.output.levels import gravest_first, level_of
from erosion_cfd.problems import Notice

FORMAT = 1


def strict(value: Any) -> Any:
    """Plain data that any JSON reader takes: no numpy types, and null for NaN and infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any, indent: int | None = 2) -> str:
    """Strict JSON in ASCII, which reads the same in any locale."""
    return json.dumps(strict(value), indent=indent, allow_nan=False) + "\n"


def make_summary(sections: Mapping[str, Any], notices: Iterable[Notice]) -> dict[str, Any]:
    """The sections that have content, between the format number and the warnings."""
    warnings = [{"code": n.code, "message": n.message, "level": level_of(n.code)} for n in gravest_first(notices)]
    known = {name: section for name, section in sections.items() if section is not None}
    return strict({"format": FORMAT, **known, "warnings": warnings})
