"""Sentences for a methods section, and the papers that they cite."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from neurosculpt.cell import Cell, is_passive, mechanisms
from neurosculpt.studies import ANALYSES, EDITS

_REFERENCES = {
    "Carnevale and Hines 2006": "Carnevale NT, Hines ML (2006). The NEURON book. Cambridge "
    "University Press.",
    "eFEL": "Mandge D, Tuncel A, Jaquier A, Kilic I, Damart T, Markram H, Van Geit W, Ranjan R "
    "(2026). eFEL: Electrophysiology feature extraction library. Bioinformatics 42(6). "
    "doi:10.1093/bioinformatics/btag328",
    "Eyal et al. 2018": "Eyal G, Verhoog MB, Testa-Silva G, Deitcher Y, Benavides-Piccione R, "
    "DeFelipe J, de Kock CPJ, Mansvelder HD, Segev I (2018). Human cortical pyramidal neurons: "
    "from spines to spikes via models. Front Cell Neurosci 12:181.",
    "Hay and Segev 2015": "Hay E, Segev I (2015). Dendritic excitability and gain control in "
    "recurrent cortical microcircuits. Cereb Cortex 25:3561–3571.",
    "Mainen and Sejnowski 1996": "Mainen ZF, Sejnowski TJ (1996). Influence of dendritic structure "
    "on firing pattern in model neocortical neurons. Nature 382:363–366.",
    "Kabaso et al. 2009": "Kabaso D, Coskren PJ, Henry BI, Hof PR, Wearne SL (2009). The "
    "electrotonic structure of pyramidal neurons contributing to prefrontal cortical circuits in "
    "macaque monkeys is significantly altered in aging. Cereb Cortex 19:2248–2268. "
    "doi:10.1093/cercor/bhn242",
    "Jammalamadaka et al. 2013": "Jammalamadaka A, Banerjee S, Manjunath BS, Kosik KS (2013). "
    "Statistical analysis of dendritic spine distributions in rat hippocampal cultures.",
    "Narayanan et al. 2005": "Narayanan R, Narayan A, Chattarji S (2005). A probabilistic "
    "framework for region-specific remodeling of dendrites in three-dimensional neuronal "
    "reconstructions. Neural Comput 17:75–96.",
    "Vyas et al. 2002": "Vyas A, Mitra R, Rao BSS, Chattarji S (2002). Chronic stress induces "
    "contrasting patterns of dendritic remodeling in hippocampal and amygdaloid neurons. "
    "J Neurosci 22:6810–6818.",
    "Yadav et al. 2012": "Yadav A, Gao YZ, Rodriguez A, Dickstein DL, Wearne SL, Luebke JI, Hof "
    "PR, Weaver CM (2012). Morphologic evidence for spatially clustered spines in apical dendrites "
    "of monkey neocortical pyramidal cells. J Comp Neurol. doi:10.1002/cne.23070",
}
_CORRECTIONS = {
    "geometry": "Spine membrane was folded into each section by scaling its length by ∛F² and "
    "its diameter by ∛F, where F is the ratio of its area with spines to that without "
    "(Kabaso et al. 2009)",
    "membrane": "Spine membrane was folded into each section by multiplying its capacitance and "
    "leak by the ratio of its area with spines to that without",
    "explicit": "Each spine was built as a neck and a head section",
}


def references(paragraphs: Iterable[str]) -> list[str]:
    """The papers that these paragraphs cite."""
    text = " ".join(paragraphs)
    return [reference for citation, reference in _REFERENCES.items() if citation in text]


def listed(items: Iterable[object]) -> str:
    """'a, b and c'."""
    *most, last = (f"{item:g}" if isinstance(item, float) else str(item) for item in items)
    return f"{', '.join(most)} and {last}" if most else last


def software(versions: Mapping[str, str]) -> str:
    others = [f"{name} {version}" for name, version in versions.items() if name != "NEURON"]
    return (
        f"The work was done in NEURON {versions['NEURON']} (Carnevale and Hines 2006) with "
        f"{listed(others)}."
    )


def passive_membrane(options: Mapping[str, Any]) -> str:
    """From the arguments of `load`."""
    rest = f"{options['e_leak']:g}".replace("-", "−")
    return (
        f"The membrane was passive, with Rm {options['rm']:,g} Ω·cm², Ra {options['ra']:g} Ω·cm, "
        f"Cm {options['cm']:g} µF/cm² and a leak reversing at {rest} mV."
    )


def spine_correction(method: str | None = None, area: str | float = "representative") -> str:
    if method is None:
        return "No correction was made for spine membrane."
    size = f"{area} spine dimensions" if isinstance(area, str) else f"{area:g} µm² for each spine"
    return f"{_CORRECTIONS[method]}, with {size}."


def edit(name: str, arguments: Mapping[str, Any]) -> str:
    """An edit in words, without a capital or a full stop."""
    given = {key: _argument(value) for key, value in arguments.items() if value is not None}
    if given.get("target") == "ca3-stress":
        given["target"] += ", the rat CA3 cells under chronic stress of Vyas et al. 2002"
    if "mainen-1996" in given.get("preset", ""):
        given["preset"] += ", the channels and axon of Mainen and Sejnowski 1996"
    details = "; ".join(f"{key}: {text}" for key, text in given.items())
    return f"{EDITS[name].methods} ({details})"


def in_order(edits: list[str]) -> str:
    """A sentence of what `edit` gives."""
    text = "; then ".join(edits)
    return f"{text[:1].upper()}{text[1:]}." if edits else ""


def _argument(value: Any) -> str:
    if isinstance(value, Mapping) and "table" in value:
        return f"{value['name']}, in {value['distance']} shells"
    if hasattr(value, "columns") or (isinstance(value, Mapping) and "t_ms" in value):
        return "a table"
    if isinstance(value, list | tuple) and value:
        return listed(value)
    return f"{value:g}" if isinstance(value, float) else str(getattr(value, "name", value))


def measured(stored: Mapping[str, Any]) -> str:
    """How each analysis was made, from what `Readouts.to_json` gives."""
    sentences = []
    for each in stored["analyses"]:
        record = ANALYSES[each["analysis"]]
        words = {key: _argument(value) for key, value in (record.options | each["options"]).items()}
        others = [key for key in each["options"] if f"{{{key}}}" not in record.methods]
        details = "; ".join(f"{key}: {words[key]}" for key in others)
        sentences.append(
            record.methods.format_map(words)[:-1] + f" ({details})" * bool(others) + "."
        )
    if own := [f"{each['name']} (the function {each['function']})" for each in stored["own"]]:
        sentences.append(f"The experimenter's own code measured {listed(own)}.")
    return " ".join(sentences)


def clustering(simulations: int, seed: int) -> str:
    return (
        "Spine clusters were found by average linkage with an inconsistency cutoff of 0.75, and "
        f"each branch's C-score from {simulations:,} copies with spines at random (seed {seed}), "
        "as in Yadav et al. 2012. Branches with fewer than ten spines were not tested."
    )


def k_test(reach: float, simulations: int, seed: int) -> str:
    return (
        f"Each stem's K function was tested up to {reach:g} µm against {simulations:,} random "
        f"patterns (seed {seed}), as in Jammalamadaka et al. 2013, with Ang's correction and a "
        "density fitted to path distance. P values were adjusted by Benjamini and Hochberg's "
        "method."
    )


def describe_membrane(cell: Cell) -> str:
    """A live cell's membrane, read from its sections."""
    sections = cell.all
    names = sorted({name for each in sections for name in mechanisms(each) if "_ion" not in name})
    segments = [segment for section in sections for segment in section]
    parts = [
        _span("Ra", [section.Ra for section in sections], "Ω·cm"),
        _span("Cm", [segment.cm for segment in segments], "µF/cm²"),
    ]
    leaky = [segment for segment in segments if getattr(segment, "g_pas", 0) > 0]
    if leaky:
        parts.insert(0, _span("Rm", [1 / segment.g_pas for segment in leaky], "Ω·cm²"))
        parts.append(_span("a leak reversing at", [segment.e_pas for segment in leaky], "mV"))
    passive = all(map(is_passive, sections))
    kind = "was passive" if passive else f"had the mechanisms {listed(names)}"
    return f"The membrane {kind}, with {listed(parts)}, in {len(segments):,} segments."


def _span(name: str, values: list[float], unit: str) -> str:
    ends = dict.fromkeys(f"{value:,g}".replace("-", "−") for value in (min(values), max(values)))
    return f"{name} {' to '.join(ends)} {unit}"
