"""Does atrophy make a cell more excitable? It depends on how you ask.

    python examples/three_answers.py [CELL] [--amount 0.4] [--duration 2000] [-o FILE.png]

One firing cell is pruned, and then given current steps; synaptic drive, of which the part on lost
dendrite is gone; and the same drive with those synapses moved to what remains. Without a file it
takes NEURON's own pyramidal cell.
"""

import argparse

from matplotlib.figure import Figure

import neurosculpt as ns

RATES_HZ = [0.5, 1, 1.5, 2]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cell", nargs="?", help="a morphology")
    parser.add_argument("--amount", type=float, default=0.4, help="the share of length to remove")
    parser.add_argument("--duration", type=float, default=2000, help="ms at each point")
    parser.add_argument("-o", "--output", default="three-answers.png")
    given = parser.parse_args()

    cell = ns.load(given.cell) if given.cell else ns.example()
    ns.set_membrane(cell, "mainen-1996", resolution=100)
    ns.correct_for_spines(cell, spines_per_um=1, area=0.83)
    drive = {"density": 1, "duration": given.duration, "seed": 1}
    steps = ns.firing(cell, duration=given.duration)
    driven = ns.synaptic_drive(cell, RATES_HZ, **drive)
    ns.prune(cell, "uniform", amount=given.amount, distance="path", seed=1)
    answers = {
        "Current steps": (
            steps,
            ns.firing(cell, steps.summary["current_na"], duration=given.duration),
        ),
        "Drive, with the synapses lost": (driven, ns.synaptic_drive(cell, RATES_HZ, **drive)),
        "Drive, with the synapses moved": (
            driven,
            ns.synaptic_drive(cell, RATES_HZ, lost="move", **drive),
        ),
    }

    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for (title, (before, after)), ax in zip(answers.items(), figure.subplots(1, 3), strict=True):
        kind = "f-I" if before is steps else "curve"
        before.plot(ax, kind=kind, measure="rate_hz", label="intact")
        after.plot(
            ax, kind=kind, measure="rate_hz", label=f"{given.amount:.0%} pruned", color="#D55E00"
        )
        ax.set_title(title)
        rates = [each.summary["rate_hz"].mean() for each in (before, after)]
        print(f"{title}: the mean rate goes from {rates[0]:.1f} to {rates[1]:.1f} Hz.")
    figure.savefig(given.output, dpi=100)


if __name__ == "__main__":
    main()
