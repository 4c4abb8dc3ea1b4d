"""NEURON's settings and state, set aside for a measure and put back after it.

`SaveState` cannot do this. It aborts the process on a played Vector or an artificial cell that has
never been initialised, and crashes on pending events whose model has been dropped, and in 9.0 on a
synapse with an array. So the values are kept by name, and pending events are lost.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count

from neuron import h

from neurosculpt._errors import warn
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.live import (
    OWN_HANDLERS,
    OWN_VECTORS,
    Journal,
    PointKind,
    Variable,
    instances,
    reaction_diffusion,
    section_of,
    values_of,
)
from neurosculpt.cell.simulating._state import State, of_processes

_CVODE, _THREADS = h.CVode(), h.ParallelContext()
_LONGEST_RECORDING = 1000


class Checkpoint:
    """The time, and the state of some sections and point processes, to return to quickly.

    All else is then initialised to the voltage `v`.
    """

    def __init__(self, sections: list[Section], processes: Iterable[HocObject], v: float) -> None:
        self._state = State(sections, of_processes(processes))
        self._values = self._state.read()
        self._t, self._v = h.t, v
        self._rxd = reaction_diffusion()
        self._concentrations = self._rxd and self._rxd.save_state()

    def restore(self) -> None:
        # Nothing else empties the event queue.
        h.finitialize(self._v)
        self._state.write(self._values)
        if self._rxd:
            self._rxd.restore_state(self._concentrations)
        h.t = self._t
        h.fcurrent()


def stepper() -> Callable[[], object]:
    """`h.fadvance`, but such that the user's recordings do not grow. Call it after `finitialize`.

    One that outgrew its memory would move, and leave the user's `as_numpy()` arrays with rubbish.
    """
    vectors = [each for each in instances("Vector") if len(each) == 1 and each not in OWN_VECTORS]
    if not vectors:
        return h.fadvance  # type: ignore[no-any-return]
    roomy = [size for vector in vectors if (size := int(vector.buffer_size())) > 1]
    room, steps = min([*roomy, _LONGEST_RECORDING]) - 1, count(1)

    def advance() -> None:
        h.fadvance()
        if next(steps) % room == 0:
            for vector in vectors:
                vector.resize(1)

    return advance


def has_one_thread() -> bool:
    return bool(_THREADS.nthread() == 1)


def set_aside(journal: Journal, kinds: list[PointKind], ours: set[HocObject]) -> None:
    """Note how to put the simulator back, and switch to fixed implicit steps.

    `kinds` are all point processes, of which `ours` belong to the measure.
    """
    if gc.isenabled():
        # Collecting some dropped model half way would move the voltages that are being read.
        journal.on_undo(gc.enable)
        gc.disable()
    vectors = [vector for vector in instances("Vector") if vector not in OWN_VECTORS]
    contents = [(vector, values_of(vector)) for vector in vectors]
    processes = [
        each for kind in kinds for each in kind.instances if kind.artificial or section_of(each)
    ]
    state = State(h.allsec(), [*of_processes(processes), *_weights()])
    # A run that stands at its start gets its events back by initialising, unless they are random.
    at_start = h.t == 0 and not any(stimulus.noise for stimulus in instances("NetStim"))
    takers = {each for kind in kinds if kind.takes_events for each in kind.instances}
    events = bool(
        vectors or takers - ours or set(instances("FInitializeHandler")).difference(OWN_HANDLERS)
    )
    journal.on_undo(
        _put_back, partial(state.write, state.read()), contents, h.t, h.dt, events and not at_start
    )
    if events and at_start:
        journal.on_undo(h.finitialize)
    journal.assign(h, "dt", h.dt)
    journal.assign(h, "secondorder", 0)
    if _CVODE.active():
        journal.on_undo(_CVODE.active, True)
        _CVODE.active(False)


def use_one_thread(journal: Journal) -> None:
    """Impedance refuses several threads. Call this with the stimuli silenced."""
    # This also clears the measure's own events, whose synapses will soon be gone.
    journal.on_undo(h.finitialize)
    journal.assign(h, "dt", h.dt)
    if not has_one_thread():
        journal.on_undo(_THREADS.nthread, _THREADS.nthread())
        _THREADS.nthread(1)


def _weights() -> Iterator[tuple[HocObject, Variable]]:
    """A plastic synapse keeps what it has learnt in its NetCons, and initialising clears that."""
    for netcon in instances("NetCon"):
        if netcon.syn() is not None:
            yield from ((netcon, Variable("weight", index)) for index in range(int(netcon.wcnt())))


def _put_back(
    restore: Callable[[], None],
    contents: list[tuple[HocObject, Floats]],
    t: float,
    dt: float,
    events_lost: bool,
) -> None:
    restore()
    h.t = t
    if _CVODE.active():
        _CVODE.re_init()
    if events_lost:
        # Initialising clears this event, so only a run that goes on meets it.
        _CVODE.event(max(t, _THREADS.t(0)), _tell_of_lost_events)
    h.t, h.dt = t, dt
    for vector, content in contents:
        vector.from_python(content)


def _tell_of_lost_events() -> None:
    warn(
        "This run goes on after a measure, which dropped its pending events: spikes, NetStims and "
        "timed play or record. Measure before or after a run, or initialise again."
    )
