"""A user's own module: builders, measures and tasks that worker processes can import."""

import os
import signal
import time
from pathlib import Path

import neurosculpt as ns
from neurosculpt._errors import warn
from tests.cell.models import pyramid_cell
from tests.support import random_cell

SODIUM = 0.12


def fragile(task):
    print("chatter that must not reach the pipe")
    if task == "crash":
        os.kill(os.getpid(), signal.SIGTERM)
    if task == "exit":
        os._exit(3)
    if task == "warn":
        warn("something was assumed")
        return os.getpid()
    return 1 / task


def sleep_and_tell(path):
    Path(path).write_text(str(os.getpid()))
    time.sleep(300)


def active_cell():
    cell = random_cell(3, sections=8)
    cell.soma[0].insert("hh")
    cell.soma[0].gnabar_hh = SODIUM
    return cell


def peak_mv(cell):
    """The peak of a somatic response, which depends on the temperature and on the dendrites."""
    from neuron import h

    soma = cell.soma[0](0.5)
    stimulus = h.IClamp(soma)
    stimulus.delay, stimulus.dur, stimulus.amp = 1, 2, 0.5
    trace = h.Vector().record(soma._ref_v)
    h.dt = 0.05
    h.finitialize(-65)
    while h.t < 8:
        h.fadvance()
    return trace.max()


def dendrite(cell):
    return ns.morphometry(cell)["length_um"].sum()


def brittle(cell):
    """Crashes at one level of `scale_diameters`, raises at another."""
    factor = cell.history[-1].arguments["factor"] if cell.history else 1
    if factor == 0.5:
        os._exit(7)
    return 1 / (factor - 0.6)


def halting(cell):
    """Sends this process the signal HALT once it has been called AFTER times."""
    halting.calls = getattr(halting, "calls", 0) + 1
    if halting.calls == int(os.environ.get("AFTER", 0)):
        os.kill(os.getpid(), getattr(signal, os.environ["HALT"]))
    return len(cell.all)


def graded():
    """A model with a leak that grows to its farthest tip, by a loop over all that NEURON has."""
    cell = pyramid_cell()
    grade(cell)
    return cell


def grade(cell):
    from neuron import h

    soma = cell.soma[0](0.5)
    apical = [each for each in h.allsec() if each.name().startswith("apic_")]
    far = max(h.distance(soma, each(1)) for each in apical)
    for segment in (segment for each in apical for segment in each):
        segment.g_pas = 5e-5 * (1 + 20 * h.distance(soma, segment) / far)


def stretched():
    """Assigning L moves a section's points, and rounds them."""
    cell = random_cell(4)
    for each in cell.dend:
        each.L *= 1.23
    return cell
