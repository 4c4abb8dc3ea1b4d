"""How much of old cells' higher excitability do their dendrites and spines explain?

    python examples/macaque_study.py CELLS.csv RECORDINGS.csv [--replicates 5] [-o DIR]

CELLS.csv lists each cell's `morphology`, `spines` and `group`, which is young or old.
RECORDINGS.csv has each `cell` with its `input_resistance_mohm`, `time_constant_ms` and
`spikes_230_pa`, as do the six macaque cells of Coskren et al. 2015 (ModelDB 168858).

1. All cells get one membrane, with the leak at which the young ones have their recorded mean input
   resistance. What then differs between the groups is due to dendrites and spines.
2. The young cells are aged as in Table 1 of Kabaso et al. 2009.
3. Each cell's leak is fitted to its own recording, which shows what is left for the membrane.

The channels are those of Mainen and Sejnowski 1996, and are not tuned to monkey cells. The length
of the recorded steps is not known either, so spikes are compared only as the ratio of old to young.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import neurosculpt as ns

AGEING = {
    "prune": {"target": "uniform", "amount": [0, 0.31], "region": "apical"},
    "thin_spines": {"fraction": [0, 0.22], "region": "apical"},
    "scale_diameters": {"factor": [1, 0.78], "region": "apical"},
}


def membrane(rm):
    return {"preset": "mainen-1996", "rm": rm, "resolution": 100}


def model(files, rm):
    cell = ns.load(files.morphology, files.spines)
    ns.set_membrane(cell, **membrane(rm))
    ns.correct_for_spines(cell)
    return cell


def resistance(cell):
    return ns.input_resistance(cell, channels="dynamic")


def common_rm(young, recorded):
    def excess(rm):
        return np.mean([resistance(model(files, rm)) for files in young.itertuples()]) - recorded

    # From below, since a cell with too little leak fires by itself.
    return round(optimize.newton(excess, 5_000, x1=8_000, tol=20), -1)


def one_by_one(cells, recordings, rm, step):
    """Each cell with the common membrane, and the factor on its leak that its recording needs."""
    for files in cells.itertuples():
        cell = model(files, rm)
        recorded = recordings.loc[cell.name]
        row = {
            "cell": cell.name,
            "group": files.group,
            "recorded resistance": recorded["input_resistance_mohm"],
            "model resistance": resistance(cell),
            "recorded spikes": recorded["spikes_230_pa"],
            "model spikes": ns.firing(cell, **step).summary["spikes"].item(),
        }
        slowest = recorded.dropna().get("time_constant_ms")
        fit = ns.fit_membrane(
            cell, input_resistance=recorded["input_resistance_mohm"], time_constant=slowest
        )
        yield row | {
            "fitted leak": fit["leak_factor"],
            "fitted capacitance": fit["capacitance_factor"] if slowest else np.nan,
        }


def old_against_young(table):
    """The difference of the means in per cent of the young, with Welch's 95% interval."""
    old, young = (
        table[table["group"] == name].select_dtypes("number") for name in ("old", "young")
    )
    low, high = stats.ttest_ind(
        old, young, equal_var=False, nan_policy="omit"
    ).confidence_interval()
    change = pd.DataFrame({"change": old.mean() - young.mean(), "lower": low, "upper": high})
    return 100 * change.div(young.mean(), axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cells", type=Path)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--replicates", type=int, default=5)
    parser.add_argument("--duration", type=float, default=500, help="of the step, in ms")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=Path("macaque-study"))
    given = parser.parse_args()

    cells, recordings = pd.read_csv(given.cells), pd.read_csv(given.recordings, index_col="cell")
    for column in ("morphology", "spines"):
        cells[column] = [given.cells.parent / name for name in cells[column]]
    step = {"currents": [0.23], "duration": given.duration}
    young = cells[cells["group"] == "young"]
    rm = common_rm(young, recordings.query("group == 'young'")["input_resistance_mohm"].mean())
    table = pd.DataFrame(one_by_one(cells, recordings, rm, step))
    print(
        f"The common membrane has Rm {rm:,.0f} Ω·cm².",
        table.round(2).to_string(index=False),
        sep="\n",
    )
    print("Old against young (%):", old_against_young(table).round(0).to_string(), sep="\n")

    aged = ns.experiment(
        young,
        {"set_membrane": membrane(rm), **AGEING},
        measures=[{"input_resistance": {"channels": "dynamic"}}, {"rate_hz": step}],
        replicates=given.replicates,
        seed=1,
        workers=given.workers,
        output=given.output,
    )
    table.to_csv(given.output / "groups.csv", index=False)
    percents = ["change_percent", "lower_percent", "upper_percent"]
    print(
        "The young cells, aged (%):",
        aged.effects.tail(2)[["measure", *percents]].round(0).to_string(index=False),
        sep="\n",
    )
    print(aged.shares[["measure", "factor", "share_percent"]].round(0).to_string(index=False))
    print(f"With {len(young)} young and {len(cells) - len(young)} old cells, go by the intervals.")
    print("Wrote", ns.report(aged, given.output / "report.html"))


if __name__ == "__main__":
    main()
