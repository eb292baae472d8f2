"""Every warning that the product can raise is named in a test and in the manual."""

import ast
import re
from pathlib import Path

from erosion_cfd.output import levels
from erosion_cfd.output.summary import make_summary
from erosion_cfd.problems import Notice

ROOT = Path(__file__).parents[1]


def raised_codes():
    """The first argument of each Notice."""
    found = set()
    for path in (ROOT / "erosion_cfd").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Notice" and node.args:
                found |= {part.value for part in ast.walk(node.args[0]) if isinstance(part, ast.Constant)}
    return {code for code in found if re.fullmatch(r"[a-z_0-9]+", str(code))} - {"code"}


def text_of(paths):
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def test_each_code_is_asserted_by_a_quick_test_and_explained_in_the_manual():
    quick = text_of(path for path in (ROOT / "tests").rglob("test_*.py") if path.parent.name != "validation")
    manual, codes = text_of((ROOT / "docs").rglob("*.md")), sorted(raised_codes())
    assert len(codes) > 70
    assert [code for code in codes if f'"{code}"' not in quick] == []
    assert [code for code in codes if f"`{code}`" not in manual] == []


def test_only_real_codes_have_a_level_and_the_gravest_come_first():
    assert set(levels.LEVEL_BY_CODE) <= raised_codes()
    notices = [Notice(code, "") for code in ("scar_assumed", "two_phase", "inspection_due", "laminar")]
    assert [(warning["code"], warning["level"]) for warning in make_summary({}, notices)["warnings"]] == [
        ("inspection_due", "critical"),
        ("two_phase", "caution"),
        ("laminar", "caution"),
        ("scar_assumed", "note"),
    ]
