"""The membrane and the standard axon of Mainen and Sejnowski 1996 (Nature 382:363)."""

from __future__ import annotations

import math
from collections.abc import Mapping

from neurosculpt.arbor import DENDRITIC
from neurosculpt.cell import AxonPiece, Membrane, Passive

# Rm in Ω·cm², Ra in Ω·cm, Cm in µF/cm² and the leak's reversal potential in mV.
MAINEN_PASSIVE = {"rm": 30_000, "ra": 150, "cm": 0.75, "e_leak": -70}
# The range variable of each channel's density, by its short name.
MAINEN_CHANNELS = {
    "na": "gbar_neurosculpt_na",
    "kv": "gbar_neurosculpt_kv",
    "km": "gbar_neurosculpt_km",
    "ca": "gbar_neurosculpt_ca",
    "kca": "gkca_neurosculpt_ca",
}
# In pS/µm².
_DENDRITE = {"na": 20, "km": 0.1, "kca": 3, "ca": 0.3}
_SOMA = _DENDRITE | {"kv": 200}
_INITIAL_SEGMENT = {"na": 30_000, "kv": 2000}
_MYELIN, _NODE = {"na": 20}, {"na": 30_000}


def membrane_of(
    passive: Passive, densities: Mapping[str, float], celsius: float = 0, **other: float
) -> Membrane:
    """A passive membrane with these channels, and `other` values of its own."""
    values = {"cm": passive.cm, "g_pas": 1 / passive.rm, "e_pas": passive.e_leak}
    values |= {MAINEN_CHANNELS[name]: density for name, density in densities.items()}
    names = tuple(dict.fromkeys(MAINEN_CHANNELS[name].partition("_")[2] for name in densities))
    values |= {f"temperature_{name}": celsius for name in names}
    return Membrane(passive.ra, values | other, ("pas", *names))


def mainen_membranes(passive: Passive, celsius: float) -> dict[str, Membrane]:
    """The membrane of the soma, and of each dendritic region."""
    dendrite = membrane_of(passive, _DENDRITE, celsius)
    return {"soma": membrane_of(passive, _SOMA, celsius), **dict.fromkeys(DENDRITIC, dendrite)}


def standard_axon(soma_area: float, passive: Passive, celsius: float) -> list[AxonPiece]:
    """A hillock, an initial segment, and five stretches of myelin with their nodes."""
    diam = math.sqrt(soma_area / (4 * math.pi)) / 10
    start = membrane_of(passive, _INITIAL_SEGMENT, celsius)
    taper = tuple(diam * (4 - 3 * x) for x in (0.1, 0.3, 0.5, 0.7, 0.9))
    myelin = AxonPiece("myelin", 100, (diam,) * 5, membrane_of(passive, _MYELIN, celsius, cm=0.04))
    node = AxonPiece("node", 1, (0.75 * diam,), membrane_of(passive, _NODE, celsius, g_pas=0.02))
    return [
        AxonPiece("hill", 10, taper, start),
        AxonPiece("iseg", 15, (diam,) * 5, start),
        *[myelin, node] * 5,
    ]
