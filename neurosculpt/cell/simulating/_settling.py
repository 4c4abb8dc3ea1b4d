"""Bringing a cell to rest."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from neuron import h

from neurosculpt._errors import Unmeasurable
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.live import declarations, instances, kind_of, reaction_diffusion, read_each
from neurosculpt.cell.simulating._globals import read_globals
from neurosculpt.cell.simulating._state import State, of_processes

# Measures run long before time 0, so that none of the user's timed events or stimuli comes due.
LONG_AGO_MS = -1e6
_SETTLED_MV_PER_MS = 1e-7
# A cell is watched this long for spikes of its own, in steps that are short while it moves fast.
_WATCHED_MS, _FAST_MV_PER_MS = 300, 0.1
_LONGEST_WAIT_MS = 10_000
SPIKE_MV = -10.0
# The state that the last active cell settled to, by the digest of all that it follows from.
LAST_REST: dict[bytes | None, list[Floats]] = {}


class Probe:
    """Reads a variable in many segments at once. Make it after the model's last change."""

    def __init__(self, segments: list[HocObject], variable: str = "v") -> None:
        self._pointers, self._values = h.PtrVector(len(segments)), h.Vector(len(segments))
        for index, segment in enumerate(segments):
            self._pointers.pset(index, getattr(segment, f"_ref_{variable}"))
        self._view = self._values.as_numpy()

    def __call__(self) -> Floats:
        """The values, in an array that the next call overwrites."""
        self._pointers.gather(self._values)
        return self._view


class NoRest(Unmeasurable):
    """The cell fires by itself, or never settles."""


@dataclass(frozen=True, eq=False)
class Settling:
    """A cell on its way to rest, with the user's `processes`, and maybe `held` by our clamp."""

    name: str
    sections: list[Section]
    reference: HocObject
    processes: list[HocObject]
    passive: bool
    held: bool

    def start(self) -> bool:
        """Initialise. Returns whether that is the rest already."""
        leaky = [each for each in self.sections if each.has_membrane("pas")] if self.passive else []
        reversals = set(np.unique(read_each(leaky, "e_pas")).tolist())
        h.dt = 0.1
        h.finitialize(min(reversals, default=getattr(h, "v_init", -65.0)))
        h.t = LONG_AGO_MS
        return len(reversals) == 1 and not (self.processes or self.held)

    def settle(self, advance: Callable[[], object]) -> None:
        """Go from `start` to rest. An active cell that has not changed since the last time gets
        the very state that it reached then.
        """
        state = State(self.sections, of_processes(self.processes))
        key = None if self.passive or self.held else self._digest(state)
        if key in LAST_REST:
            state.write(LAST_REST[key])
            return
        voltages = Probe([segment for section in self.sections for segment in section])
        steps = (100.0, 100.0) if self.passive and not self.processes else (2.0, 32.0)
        if not self._come_to_rest(advance, voltages, *steps) < _SETTLED_MV_PER_MS:
            # Some mechanisms cannot take long steps.
            self.start()
            if not (drift := self._come_to_rest(advance, voltages, 2.0, 2.0)) < _SETTLED_MV_PER_MS:
                raise NoRest(
                    f"{self.name} does not come to rest with its stimuli off: its voltage still "
                    f"changes by {drift:.2g} mV/ms. Block the channels or switch off the mechanism "
                    "that drives it."
                )
        if not self.passive:
            _let_gates_settle(advance, state)
        h.t = LONG_AGO_MS
        if key is not None:
            LAST_REST.clear()
            LAST_REST[key] = state.read()

    def _come_to_rest(
        self, advance: Callable[[], object], voltages: Probe, dt: float, longest: float
    ) -> float:
        """The drift that is left, in mV/ms. Steps grow to the `longest` while it falls."""
        if not self.passive:
            self._refuse_pacemaker(advance, voltages)
        shortest, drift = dt, np.inf
        for _ in range(2000 if longest == shortest else 200):
            h.dt, before, earlier = dt, voltages().copy(), drift
            for _ in range(9):
                advance()
            # The last step counts by itself, since too long a one makes the voltage alternate.
            last = voltages().copy()
            advance()
            drift = (
                max(np.abs(voltages() - before).max() / 10, np.abs(voltages() - last).max()) / dt
            )
            if not drift >= _SETTLED_MV_PER_MS:
                break
            if drift > earlier and dt > shortest:
                longest = dt / 2
            dt = min(2 * dt, longest) if drift < 1e-3 or dt > longest else dt
        return float(drift)

    def _refuse_pacemaker(self, advance: Callable[[], object], voltages: Probe) -> None:
        """Long implicit steps would damp a cell that fires by itself into a false rest."""
        spikes, above, end, speed = 0, self.reference.v > SPIKE_MV, h.t + _WATCHED_MS, np.inf
        while h.t < end:
            h.dt, before = 0.1 if speed > _FAST_MV_PER_MS else 0.5, voltages().copy()
            advance()
            speed = np.abs(voltages() - before).max() / h.dt
            spikes += not above and self.reference.v > SPIKE_MV
            above = self.reference.v > SPIKE_MV
        if spikes > 1:
            raise NoRest(
                f"{self.name} fires with its stimuli off, so it has no rest to measure from. Block "
                "its sodium channels, or lower the leak's reversal potential, for the measure."
            )

    def _digest(self, state: State) -> bytes | None:
        """All that the rest follows from; None if something outside may have a say."""
        kinds = sorted(map(kind_of, self.processes))
        declared = [declarations(point=False)[name] for name in state.mechanisms]
        declared += [declarations(point=True)[kind] for kind in kinds]
        if (
            any(each.pointers for each in declared)
            or reaction_diffusion()
            or instances("LinearMechanism")
        ):
            return None
        places = [each.parentseg() for each in self.sections]
        places += [each.get_segment() for each in self.processes]
        links = [place and (hash(place.sec), place.x) for place in places]
        numbers = read_globals([*state.mechanisms, *set(kinds)]).numbers
        about = (
            links,
            kinds,
            state.mechanisms,
            sorted(numbers.items()),
            list(map(hash, self.sections)),
        )
        sizes = [
            (node.area(), node.ri(), node.diam) for each in self.sections for node in each.allseg()
        ]
        cable = [
            read_each([s for s in self.sections if s.has_membrane("pas")], name)
            for name in ("g_pas", "e_pas")
        ]
        values = np.concatenate(
            [*state.read(), np.ravel(sizes), read_each(self.sections, "cm"), *cable]
        )
        return hashlib.sha256(repr(about).encode() + values.tobytes()).digest()


def _let_gates_settle(advance: Callable[[], object], state: State) -> None:
    """A slow gate of a channel that is shut at rest does not show in the voltage, yet shapes
    firing.
    """
    now, steps = np.concatenate(state.read()), 10
    # Some variables never settle, such as a clock or the rounding of a current near 0.
    left = round(np.clip(_LONGEST_WAIT_MS / h.dt, 100, 1000))
    while left > 0:
        for _ in range(steps):
            advance()
        before, now = now, np.concatenate(state.read())
        if np.allclose(now, before, rtol=1e-7 * steps * h.dt, atol=1e-12, equal_nan=True):
            return
        # Reading the state costs as much as many steps.
        left, steps = left - steps, min(3 * steps, left - steps)
