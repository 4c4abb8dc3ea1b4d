"""How often each statistical test rejects simulated data, as tables in Markdown.

    python benchmarks/calibration                   every test
    python benchmarks/calibration k groups          those of of_k.py and of_groups.py
    python benchmarks/calibration --effort 0.1      with a tenth of the runs

It fails if a recommended test rejects more than 5% of some null by more than sampling error, or
finds no planted effect. To add a row, add a line to a study's `nulls` or `effects`. To add a test,
add its P to what `analyse` returns, or write a new `Study`.
"""

from __future__ import annotations

import argparse
import importlib
import warnings
import zlib
from pathlib import Path

import numpy as np
from scipy import stats
from study import Simulate, Study

import neurosculpt as ns

LEVEL = 0.05


def rejections(study: Study, label: str, simulate: Simulate, runs: int) -> dict[str, np.ndarray]:
    """For each test, whether it rejected: a row for each sample and a column for each measure."""
    rng = np.random.default_rng(zlib.crc32(f"{study.title} {label}".encode()))
    found = [study.analyse(simulate(rng), int(rng.integers(2**32))) for _ in range(runs)]
    return {name: np.vstack([each[name] for each in found]) <= LEVEL for name in found[0]}


def percent(rejected: np.ndarray) -> str:
    """The rate of rejection. For several measures: their mean, and the highest in brackets."""
    rates = 100 * rejected.mean(axis=0)
    return f"{rates.mean():.1f}" + f" ({rates.max():.1f})" * (len(rates) > 1)


def calibrate(study: Study, effort: float) -> tuple[str, list[str]]:
    """A study's table, and what is wrong in it."""
    runs = max(round(effort * study.runs), 4)
    nulls = {label: rejections(study, label, make, runs) for label, make in study.nulls.items()}
    effects = {
        label: rejections(study, label, make, runs // 4) for label, make in study.effects.items()
    }
    first = next(iter(nulls.values()))
    recommended = [name for name in first if name.endswith("*")]
    checks = len(nulls) * sum(first[name].shape[1] for name in recommended)

    def too_many(rejected: np.ndarray) -> bool:
        """Whether so many are unlikely at 5%, allowing for the number of rates in the table."""
        return stats.binom.sf(rejected.sum(axis=0).max() - 1, len(rejected), LEVEL) < LEVEL / checks

    faults = [
        f"{name} rejects too often: {label}"
        for label, row in nulls.items()
        for name in recommended
        if too_many(row[name])
    ] + [
        f"{name} finds no planted effect"
        for name in recommended
        if effects and not any(too_many(row[name]) for row in effects.values())
    ]
    rows = [["Simulated data", "Runs", *(f"**{n[:-1]}**" if n[-1] == "*" else n for n in first)]]
    rows.append(["---"] * len(rows[0]))
    for kind, found in (("Null", nulls), ("Effect", effects)):
        for label, row in found.items():
            rates = map(percent, row.values())
            rows.append([f"{kind}: {label}", f"{min(map(len, row.values())):,}", *rates])
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"### {study.title}\n\n{table}\n", [f"{study.title}: {fault}" for fault in faults]


def main() -> None:
    known = sorted(path.stem.removeprefix("of_") for path in Path(__file__).parent.glob("of_*.py"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("topics", nargs="*", help=f"some of {', '.join(known)}")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the number of runs")
    given = parser.parse_args()
    if unknown := set(given.topics) - set(known):
        parser.error(f"{unknown.pop()} is unknown; choose from {', '.join(known)}")
    warnings.simplefilter("ignore", ns.InputWarning)
    faults = []
    for topic in given.topics or known:
        for study in importlib.import_module(f"of_{topic}").STUDIES:
            table, wrong = calibrate(study, given.effort)
            print(table, flush=True)
            faults += wrong
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
