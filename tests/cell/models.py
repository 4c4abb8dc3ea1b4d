"""Simulated models as users build them, and plain-NEURON ways to look at them."""

from pathlib import Path

import numpy as np
from neuron import h

import neurosculpt as ns
from neurosculpt.arbor._changes import Cuts
from neurosculpt.cell.editing._one_edit import one_edit

EDITS = {
    "prune": lambda cell, seed: ns.prune(cell, "uniform", amount=0.3, seed=seed),
    "grow": lambda cell, seed: ns.grow(cell, "uniform", amount=0.2, seed=seed),
    "add_spines": lambda cell, seed: ns.add_spines(cell, 0.05, seed=seed),
    "thin_spines": lambda cell, seed: ns.thin_spines(cell, 0.3, seed=seed),
    "scale_diameters": lambda cell, seed: ns.scale_diameters(cell, 0.8),
    "geometry": lambda cell, seed: ns.correct_for_spines(cell),
    "membrane": lambda cell, seed: ns.correct_for_spines(cell, method="membrane"),
    "explicit": lambda cell, seed: ns.build_spines(cell),
}


def template_model():
    if not hasattr(h, "TestPyramid"):
        h.load_file(str(Path(__file__).with_name("active_model.hoc")))
    return h.TestPyramid()


def section(name, start, end, diam=1.0, nseg=9, owner=None):
    """A straight passive section in the plane."""
    made = h.Section(name=name) if owner is None else h.Section(name=name, cell=owner)
    h.pt3dadd(*start, 0, diam, sec=made)
    h.pt3dadd(*end, 0, diam, sec=made)
    return passive(made, nseg)


def cylinder(name, length, diam, nseg=9):
    """A passive section without 3-D points."""
    made = h.Section(name=name)
    made.L, made.diam = length, diam
    return passive(made, nseg)


def passive(made, nseg):
    made.nseg, made.Ra = nseg, 150
    made.insert("pas")
    made.g_pas, made.e_pas = 5e-5, -65
    return made


class PythonModel:
    """A soma, an apical trunk with a side branch half way, and a basal hung by its 1 end."""

    def __init__(self):
        self.soma = section("soma", (-5, 0), (5, 0), 10, 1, self)
        self.apic = [
            section("trunk", (0, 5), (0, 205), 2, 21, self),
            section("side", (0, 105), (80, 105), 1, 9, self),
        ]
        self.dend = [section("dend", (0, -5), (0, -105), 1, 11, self)]
        self.apic[0].connect(self.soma(0.5))
        self.apic[1].connect(self.apic[0](0.5))
        self.dend[0].connect(self.soma(0.5), 1)
        self.all = [self.soma, *self.apic, *self.dend]

    def __repr__(self):
        return "PythonModel"


def cut(cell, **positions):
    """Cut branches at exact places: `cut(cell, b2=10)` keeps 10 µm of branch 2."""
    branches = np.array([int(name[1:]) for name in positions])
    with one_edit(cell, "cut", {}) as editor:
        return editor.cut(Cuts(branches, np.array(list(positions.values()), dtype=float)))


def run(segment, duration=20.0):
    """The voltage of a segment in a plain run."""
    recording = h.Vector().record(segment._ref_v)
    h.dt = 0.025
    h.finitialize(-65)
    advance(duration)
    return recording.as_numpy().copy()


def advance(until):
    while h.t < until - 1e-9:
        h.fadvance()


def describe(root):
    """All that makes up a tree, by plain NEURON."""
    found = []
    for each in root.wholetree():
        points = [
            (each.x3d(i), each.y3d(i), each.z3d(i), each.diam3d(i), each.spine3d(i))
            for i in range(each.n3d())
        ]
        segments = [
            (
                segment.area(),
                segment.ri(),
                segment.cm,
                [getattr(segment, name, None) for name in ("g_pas", "gnabar_hh", "gkbar_hh")],
                [process.hname() for process in segment.point_processes()],
            )
            for segment in each
        ]
        found.append((each.name(), str(each.parentseg()), each.orientation(), points, segments))
    return found


def pyramid(active=False, owner=None, **names):
    """A soma, a trunk of 400 µm with an oblique at 100, a tuft of 300 and 280, and two basals."""
    name = {"soma": "soma", "trunk": "apic_trunk"} | names
    soma = section(name["soma"], (0, -10), (0, 10), 20, 1, owner)
    trunk = section(name["trunk"], (0, 10), (0, 410), 3, 40, owner)
    others = {
        "apic_oblique": (trunk(0.25), (0, 110), (120, 110), 1),
        "apic_long": (trunk(1), (0, 410), (0, 710), 1.5),
        "apic_short": (trunk(1), (0, 410), (168, 634), 1),
        "basal_right": (soma(0), (0, -10), (90, -130), 1),
        "basal_left": (soma(0), (0, -10), (-120, -170), 1),
    }
    made = [soma, trunk]
    for own, (parent, start, end, diam) in others.items():
        made.append(section(own, start, end, diam, 31, owner))
        made[-1].connect(parent)
    trunk.connect(soma(1))
    for each in made[:2] if active else ():
        each.insert("hh")
    if active:
        trunk.gnabar_hh, trunk.gkbar_hh, trunk.gl_hh = 0.012, 0.0036, 0
    return made


def pyramid_cell(active=False):
    """`pyramid` as a Cell, whose soma and trunk have Hodgkin and Huxley's channels if asked."""
    made = pyramid(active)
    return ns.wrap(made[0], soma=made[0], apical=made[1])


def plain_step(soma, current, duration, at=None, settle=400):
    """The voltage in a current step from rest, by plain NEURON, at 0.025 ms."""
    h.finitialize(-65)
    h.dt = 1.0
    advance(settle)
    h.dt, h.t = 0.025, 0
    clamp = h.IClamp(at or soma)
    clamp.delay, clamp.dur, clamp.amp = 0, 1e9, current
    trace = [soma.v]
    for _ in range(round(duration / h.dt)):
        h.fadvance()
        trace.append(soma.v)
    return np.array(trace)


def crossings(trace, dt=0.025):
    before = np.flatnonzero((trace[:-1] < -20) & (trace[1:] >= -20))
    return dt * (before + (-20 - trace[before]) / (trace[before + 1] - trace[before]))
