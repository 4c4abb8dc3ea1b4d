"""Redraw Figure 1 of Mainen and Sejnowski 1996 for any cells, and prune the last one.

    python examples/mainen_figure.py [CELL ...] [--currents 0.07,0.1,0.2] [--duration 900] [-o DIR]

All the cells get the same channels, so their firing differs only because their dendrites do. The
second figure shows how the last cell's bursts change as it loses apical dendrite. Without a file it
takes NEURON's own pyramidal cell.
"""

import argparse
import warnings
from pathlib import Path

from matplotlib.figure import Figure

import neurosculpt as ns

AMOUNTS = (0, 0.25, 0.5, 0.75)


def firing_cell(path):
    cell = ns.load(path) if path else ns.example()
    ns.set_membrane(cell, "mainen-1996", resolution=100)
    ns.correct_for_spines(cell, spines_per_um=1, area=0.83)
    return cell


def rows_of_panels(count):
    figure = Figure(figsize=(9, 2.2 * count), layout="constrained")
    return figure, figure.subplots(count, 2, squeeze=False, width_ratios=(1, 3))


def draw_firing(cell, name, current, duration, ax):
    result = ns.firing(cell, current, duration=duration)
    row = result.summary.iloc[0]
    words = f"{name}, {current:.3g} nA: {row['spikes']} spikes, burstiness {row['burstiness']:.2f}"
    result.plot(ax).set_title(words, fontsize="medium")
    print(words)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cells", nargs="*", default=[None], help="morphologies")
    parser.add_argument("--currents", help="nA, one for each cell; default: twice the rheobase")
    parser.add_argument("--duration", type=float, default=900, help="ms")
    parser.add_argument("-o", "--output", type=Path, default=Path("mainen"))
    given = parser.parse_args()
    currents = given.currents.split(",") if given.currents else [None] * len(given.cells)
    given.output.mkdir(parents=True, exist_ok=True)

    figure, axes = rows_of_panels(len(given.cells))
    for path, typed, (shape, trace) in zip(given.cells, currents, axes, strict=True):
        cell = firing_cell(path)
        current = float(typed or 2 * ns.rheobase(cell, duration=given.duration))
        ns.plot_cell(cell, ax=shape, view="upright", axon=False)
        draw_firing(cell, cell.name, current, given.duration, trace)
    figure.savefig(given.output / "figure-1.png", dpi=110)

    figure, axes = rows_of_panels(len(AMOUNTS))
    whole = cell.arbor
    for amount, (shape, trace) in zip(AMOUNTS, axes, strict=True):
        # How much goes is what matters here, and not whether each shell loses its share.
        with cell.trial(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The target was missed")
            ns.prune(cell, "uniform", amount=amount, region="apical", seed=1)
            ns.plot_change(whole, cell, shape, view="upright").get_legend().remove()
            draw_firing(
                cell, f"{amount:.0%} of the apical tree lost", current, given.duration, trace
            )
    figure.savefig(given.output / "pruned.png", dpi=110)
    print(f"Wrote figure-1.png and pruned.png to {given.output}")


if __name__ == "__main__":
    main()
