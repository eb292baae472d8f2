"""The soak's own parts, without CFD. The bounds of its verdict are those in docs/validation/soak.md."""

import subprocess
import sys
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import erosion_cfd
from tests.soak import __main__ as command_line
from tests.soak.cases import CASES, FAMILIES, draw, family_of
from tests.soak.judge import refused, scheme_of, total_pressure_loss
from tests.soak.ledger import Ledger, code_hash, misses

LIFE = {"years": 10.0, "faults": [], "solves": [{"iterations": 50, "fallbacks": 0, "scheme": "second order"}]}


def test_the_cases_are_seeded_and_each_passes_check_or_is_clearly_refused(tmp_path):
    """Reading a file takes a second or two, so only the first STEP file and mesh are here. The soak checks them all."""
    families = [family_of(seed) for seed in range(CASES)]
    assert Counter(families) == FAMILIES
    assert CASES == 200
    seeds = [seed for seed, family in enumerate(families) if family not in ("STEP", "STL", "volume mesh")]
    seeds += [families.index("STEP"), families.index("volume mesh")]
    texts, features, refusals = set(), set(), 0
    for seed in seeds:
        drawn, again = draw(seed, tmp_path), draw(seed, tmp_path / "again")
        assert drawn.path.read_bytes() == again.path.read_bytes()
        texts.add(drawn.path.read_bytes())
        features.update(drawn.features)
        try:
            assert erosion_cfd.check(erosion_cfd.load_case(drawn.path))["flow"]["reynolds"] > 0
        except erosion_cfd.InputError as error:
            assert "refusal" in refused(drawn.path.name, 2, str(error))
            refusals += 1
    assert len(texts) == len(seeds)
    assert refusals <= 0.02 * len(seeds)
    assert features >= {"liquid", "gas", "wet", "two pressures", "size distribution"}
    assert features >= {"existing wear", "evolve", "history", "readings"}


def test_a_stopped_soak_resumes_and_other_code_starts_afresh(tmp_path, monkeypatch, capsys):
    batches, stops, crashes = [], {4}, {7}

    def start(ledger, seeds):
        if stops & set(seeds):
            raise KeyboardInterrupt
        batches.append(seeds)
        for seed in () if crashes & set(seeds) else seeds:
            ledger.store(seed, LIFE)
        return subprocess.Popen([sys.executable, "-S", "-c", ""])

    def soak(seeds, code="a"):
        batches.clear()
        monkeypatch.setattr(command_line, "code_hash", lambda: code)
        return command_line.main(["--seeds", seeds, "--batch", "2", "--workers", "1", "--out", str(tmp_path)])

    monkeypatch.setattr(command_line, "start", start)
    assert (soak("0-5"), batches) == (130, [[0, 1], [2, 3]])
    stops.clear()
    assert (soak("0-5"), batches) == (0, [[4, 5]])
    assert "| all | 6 | 6 | 0 | 6 | 0 | 0 | 50 |" in capsys.readouterr().out
    assert (soak("0-7"), batches) == (1, [[6, 7], [6], [7]])
    assert "MISS: seed 7" in capsys.readouterr().out
    assert (soak("0-1", "b"), batches) == (0, [[0, 1]])
    assert Ledger(tmp_path / "b").missing(range(4)) == [2, 3]


def test_the_hash_follows_the_source(tmp_path):
    (source := tmp_path / "erosion_cfd/flow/solver.py").parent.mkdir(parents=True)
    hashes = [source.write_text(text) and code_hash(tmp_path) for text in ("a", "b", "a")]
    assert hashes[0] == hashes[2] != hashes[1]


def test_the_verdict():
    life = {"seed": 0, "family": "elbow", **LIFE}
    refusal = {"seed": 1, "family": "tee", "refusal": "why", "faults": [], "solves": []}
    fallen = life | {"solves": [{"fallbacks": 1}]}
    assert not misses([life] * 196 + [refusal] * 4)
    assert misses([life] * 195 + [refusal] * 5)
    assert misses([life] * 199 + [life | {"faults": ["1 grains were lost"]}])
    assert misses([fallen])
    assert not misses([fallen | {"family": "cage"}])
    assert [scheme_of(step) for step in range(4)] == ["second order", "limited", "first order", "first order"]
    assert "faults" in refused("a", 1, "a.yaml: the mesh stage met a fault in erosion-cfd (KeyError()). See mesh.log.")


def test_the_loss_of_total_pressure_is_weighted_by_the_flux():
    """By hand: (1 × 1500 + 3 × 5500) / 4 less 2000. Air at Mach 1 has 1.893 times its static pressure (NACA 1135)."""
    grid = SimpleNamespace(owner=np.arange(3), inlet=slice(0, 2), outlet=slice(2, 3))
    flow = SimpleNamespace(p=np.array([1e3, 1e3, 0]), U=np.diag([1.0, 3, 2]), flux=np.array([-1, -3, 4]), rho=[])
    flow.settings = SimpleNamespace(density=1000.0, gas=SimpleNamespace(pressure=2e5))
    assert total_pressure_loss(grid, flow) == pytest.approx(2500)
    flow.p, flow.U, flow.summary = np.array([1e5, 1e5, 0]), np.diag([0, 0, 300.0]), {"pressure_drop_pa": 1e5}
    flow.rho, flow.sound = 1.4 * (flow.p + 1e5) / 300**2, np.full(3, 300.0)
    assert total_pressure_loss(grid, flow) == pytest.approx(2e5 - 1.893e5, abs=20)
