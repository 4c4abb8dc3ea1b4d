"""Draw the README's picture: a pruning, and what it does to a cell's synapses and firing.

python examples/overview_figure.py docs/pictures/overview.png [CELL]
"""

import sys

from matplotlib.figure import Figure

import neurosculpt as ns

cell = ns.load(sys.argv[2]) if sys.argv[2:] else ns.example()
ns.correct_for_spines(cell, spines_per_um=1, area=0.83)
whole, epsps = cell.arbor, ns.epsp_map(cell)
figure = Figure(figsize=(11.5, 4.2), layout="constrained")
axes = figure.subplot_mosaic(
    [["lost", "map", "intact"], ["lost", "map", "pruned"]], width_ratios=(1, 1.2, 1.9)
)


def draw_firing(name, colour):
    with cell.trial():
        ns.set_membrane(cell, "mainen-1996")
        ns.firing(cell, 0.2, duration=700).plot(axes[name], color=colour)
    axes[name].set(
        title=f"Firing at 0.2 nA, {name}", ylabel="mV", xlabel="Time (ms)" * (name == "pruned")
    )


draw_firing("intact", "#222222")
ns.prune(cell, "uniform", amount=0.5, region="apical", seed=1)
draw_firing("pruned", "#882255")
ns.plot_change(whole, cell, axes["lost"], view="upright").set_title("Half the apical tree pruned")
ns.epsp_map(cell).plot_change(epsps, axes["map"], view="upright").set_title("Each synapse's effect")
figure.savefig(sys.argv[1] if sys.argv[1:] else "overview.png", dpi=110)
