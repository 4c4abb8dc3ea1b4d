"""The calibration in benchmarks/ can fail, and its studies still import."""

import runpy

from tests.support import ROOT

FOLDER = ROOT / "benchmarks" / "calibration"


def test_a_bold_test_and_a_blind_one_are_faults(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    program = runpy.run_path(FOLDER / "__main__.py")

    def analyse(p, seed):
        return {"sound*": p, "bold*": [p, p / 2], "blind*": 1.0, "not recommended": 0.0}

    null, effect = {"noise": lambda rng: rng.random()}, {"planted": lambda rng: 0.0}
    table, faults = program["calibrate"](
        program["Study"]("Made up", analyse, 1000, null, effect), 1
    )
    assert faults == [
        "Made up: bold* rejects too often: noise",
        "Made up: blind* finds no planted effect",
    ]
    assert "| Effect: planted | 250 | 100.0 | 100.0 (100.0) | 0.0 | 100.0 |" in table
    assert all(runpy.run_path(path)["STUDIES"] for path in FOLDER.glob("of_*.py"))
