"""Does it matter where stress takes dendrite from, or only how much?

    python examples/stress_study.py [CELL] [--spines FILE] [--replicates 100] [--workers 2] [-o DIR]

It removes up to half of a cell's dendrite in the pattern of chronic stress in rat CA3 cells
(Vyas et al. 2002), and pairs each variant with one that loses as much of each region uniformly.
Without a file it takes NEURON's own pyramidal cell, with simulated spines.
"""

import argparse
from pathlib import Path

import neurosculpt as ns

AMOUNTS = [0, 0.1, 0.2, 0.3, 0.4, 0.5]


def run(cell, spines, replicates, workers, folder):
    return ns.experiment(
        cell or ns.example,
        {"prune": {"target": "ca3-stress", "amount": AMOUNTS}},
        spines=spines,
        spine_correction="auto" if cell else "geometry",
        control="region",
        replicates=replicates,
        measures=["length_um", "input_resistance", "attenuation", "backpropagation"],
        frequencies=[0, 100],
        seed=1,
        workers=workers,
        output=folder,
    )


def pattern_against_uniform(result, amount):
    """The changes in percent under either pattern, and their paired difference."""
    rows = result.contrasts[result.contrasts["prune_amount"] == amount]
    return rows[["measure", "region", "frequency_hz"]].assign(
        stress=100 * (rows["edited"] / rows["baseline"] - 1),
        uniform=100 * (rows["control"] / rows["baseline"] - 1),
        difference=rows["difference_percent"],
        lower=rows["lower_percent"],
        upper=rows["upper_percent"],
        at_same_places=rows["difference_kept_percent"],
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cell", nargs="?", help="a morphology file")
    parser.add_argument("--spines", help="a table of its spines")
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=Path("stress-study"))
    given = parser.parse_args()

    result = run(given.cell, given.spines, given.replicates, given.workers, given.output)
    print("Changes (%) with 30% of the dendrite gone; stress − uniform, with its 95% interval:")
    table = pattern_against_uniform(result, 0.3)
    print(table.round(1).to_string(index=False, na_rep=""))
    print("Wrote", ns.report(result, given.output / "report.html"))


if __name__ == "__main__":
    main()
