"""Redraw Figures 4 to 6 of Narayanan et al. 2005 for any cell.

    python examples/narayanan_figures.py [CELL] [--target ca3-stress] [--runs 100] [-o DIR]

Figures 4 and 5A prune to sampled targets. Figures 5B and 5C prune to each shell's mode, since the
sampled part of a density is so flat that its mode would need thousands of runs to show. Without a
file it takes NEURON's own pyramidal cell.
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import neurosculpt as ns


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cell", nargs="?", help="a morphology")
    parser.add_argument("--target", default="ca3-stress", help="a target with group statistics")
    parser.add_argument("--apical", help="which dendrites are apical, as for ns.load")
    parser.add_argument("--runs", type=int, default=100, help="the number of sampled targets")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("-o", "--output", type=Path, default=Path("narayanan"))
    given = parser.parse_args()

    cell = ns.load(given.cell, apical=given.apical) if given.cell else ns.example()
    sampled = ns.pruning_ensemble(cell, given.target, given.runs, seed=given.seed)
    modes = ns.pruning_ensemble(
        cell, given.target, min(given.runs, 9), method="mode", amounts=[], seed=given.seed
    )
    lengths = modes.summary.query("measure == 'length' and before > 0").dropna()
    shell = lengths.sort_values("before").iloc[-1]
    panels = {
        4: [(sampled, {"measure": "length"}), (sampled, {"measure": "branch_points"})],
        5: [
            (sampled, {"kind": "distribution", "shell": (shell["region"], shell["r_inner_um"])}),
            (modes, {"kind": "modes"}),
            (modes, {"kind": "modes", "measure": "branch_points"}),
        ],
        6: [(sampled, {"kind": "series"})],
    }
    given.output.mkdir(parents=True, exist_ok=True)
    for number, plots in panels.items():
        figure = Figure(figsize=(13, 4.2), layout="constrained")
        for (result, options), ax in zip(
            plots, figure.subplots(1, len(plots), squeeze=False)[0], strict=True
        ):
            result.plot(ax, **options)
        figure.savefig(given.output / f"figure-{number}.png", dpi=130)
    modes.summary.to_csv(given.output / "modes.csv", index=False)
    near = ((lengths["reduction_percent"] - lengths["mode_percent"]).abs() <= 5).sum()
    print(sampled)
    print(f"Pruned to the modes, {near} of {len(lengths)} shells are within 5 points in length.")
    print(f"Wrote the figures and modes.csv to {given.output}")


if __name__ == "__main__":
    main()
