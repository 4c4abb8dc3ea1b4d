"""Which of three changes of ageing alters a cell's signals, and by how much?

    python examples/ageing_study.py [CELL --spines FILE] [--replicates 100] [--workers 2] [-o DIR]

The old long-projection cells of Kabaso et al. (2009, Table 1) had 31% less apical length, a 22%
lower spine density and a 22% thinner apical trunk, all at once. Here all eight combinations are
applied to one cell's apical tree, and the whole change is shared out by Shapley values: each
cause gets its effect averaged over the six orders in which the three could arrive, so that the
shares add up to the whole even though the causes interact.

Two things are assumed, since the table does not say: that length goes uniformly, and that all
apical dendrites thin as the trunk does (`--trunk UM` thins only those within that path distance).
Without a file it takes NEURON's own pyramidal cell, with simulated spines.
"""

import argparse
from pathlib import Path

import neurosculpt as ns


def run(cell, spines, trunk, replicates, workers, folder):
    return ns.experiment(
        cell or ns.example,
        {
            "prune": {"target": "uniform", "amount": [0, 0.31], "region": "apical"},
            "thin_spines": {"fraction": [0, 0.22], "region": "apical"},
            "scale_diameters": {"factor": [1, 0.78], "region": "apical", "between": (0, trunk)},
        },
        spines=spines,
        spine_correction="geometry",
        replicates=replicates,
        measures=["l_out", "nbp_area_mv"],
        frequencies=[0],
        seed=1,
        workers=workers,
        output=folder,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cell", nargs="?", help="a young cell's morphology")
    parser.add_argument("--spines", help="a table of its spines")
    parser.add_argument("--trunk", type=float, metavar="UM", help="thin only this far out")
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=Path("ageing-study"))
    given = parser.parse_args()

    folder = given.output
    result = run(given.cell, given.spines, given.trunk, given.replicates, given.workers, folder)
    shares = result.shares.query("region == 'apical'")
    columns = [
        "alone_percent",
        "share_percent",
        "lower_percent",
        "upper_percent",
        "share_kept_percent",
    ]
    print(shares[["measure", "factor", *columns]].round(1).to_string(index=False))
    print("Wrote", ns.report(result, folder / "report.html"), "and shares.csv beside it")


if __name__ == "__main__":
    main()
