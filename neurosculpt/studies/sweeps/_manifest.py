"""The manifest: what an experiment is, in the format of docs/reference/experiment-folder.md.

Every later release must read every earlier format. A change that an older release would misread
needs a new `FORMAT_VERSION`.
"""

from __future__ import annotations

import json
import platform
import sys
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._version import __version__
from neurosculpt.studies.catalogue import as_json, read_measures
from neurosculpt.studies.sweeps._design import Sweep
from neurosculpt.studies.sweeps._sources import checked_load_options

FORMAT = "neurosculpt experiment"
FORMAT_VERSION = 2
MANIFEST = "manifest.json"
_SECTIONS = ("software", "cell", "design", "measures")
_LIBRARIES = ("numpy", "scipy", "pandas", "numba")
# The same input may be given again under another name.
_INCIDENTAL = ("name", "file", "copy", "history", "members")


def make_manifest(
    cell: dict[str, Any], design: dict[str, Any], measures: dict[str, Any]
) -> dict[str, Any]:
    sections = zip(_SECTIONS, (software_versions(), cell, design, measures), strict=True)
    return {"format": FORMAT, "format_version": FORMAT_VERSION, **dict(sections)}


def software_versions() -> dict[str, str]:
    """The versions of all that the numbers depend on."""
    # NEURON from its own installer has no package metadata.
    neuron = getattr(sys.modules.get("neuron"), "__version__", "unknown")
    versions = {"neurosculpt": __version__, "NEURON": neuron, "Python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest in a folder, if this release can read it."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Give the folder that an experiment wrote."
        ) from error
    except ValueError as error:
        raise damaged(path, error) from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"{path} is not the manifest of an experiment; choose another folder.")
    version = manifest.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, from a newer neurosculpt; {__version__} reads formats "
            f"up to {FORMAT_VERSION}. Upgrade neurosculpt."
        )
    if version not in (1, 2) or not all(isinstance(manifest.get(name), dict) for name in _SECTIONS):
        raise damaged(path, f"it needs format_version, {', '.join(_SECTIONS)}")
    return manifest


def damaged(path: Path, reason: object) -> InputError:
    return InputError(f"{path} is damaged ({reason}); restore it, or run again in a new folder.")


def stored_analyses(manifest: dict[str, Any]) -> list[dict[str, Any]]:
    """The analyses with their options. In format 1 they had none but the two that all shared."""
    stored = manifest["measures"]
    if manifest["format_version"] > 1 or not stored["built_in"]:
        return list(stored.get("analyses", ()))
    spike = stored["waveform"] and pd.DataFrame(stored["waveform"])
    readouts = read_measures(
        stored["built_in"], frequencies=stored["frequencies_hz"], waveform=spike
    )
    return readouts.to_json()["analyses"]


def first_difference(saved: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    """In words, how two manifests describe different experiments. Versions do not count."""
    pending: list[tuple[str, Any, Any]] = [
        (name, _gist(saved, name), _gist(wanted, name)) for name in _SECTIONS[:0:-1]
    ]
    while pending:
        where, old, new = pending.pop()
        if old == new:
            continue
        if isinstance(old, dict) and isinstance(new, dict):
            pending += [
                (f"{where}.{key}", old.get(key), new.get(key)) for key in [*old | new][::-1]
            ]
        elif _tables_of_one_size(old, new):
            pending += [(f"{where}[{i}]", old[i], new[i]) for i in reversed(range(len(old)))]
        else:
            return f"{where} is {_brief(old)} there and {_brief(new)} here"
    return None


def _gist(manifest: dict[str, Any], section: str) -> dict[str, Any]:
    def essential(entry: Any) -> Any:
        if not isinstance(entry, dict):
            return entry
        return {key: value for key, value in entry.items() if key not in _INCIDENTAL}

    gist = dict(manifest[section])
    if section == "measures":
        gist.pop("analyses", None)
        gist["analyses"] = stored_analyses(manifest)
    if section == "cell" and "load_options" in gist:
        # Options that `load` has gained since have their defaults.
        gist["load_options"] = as_json(checked_load_options(None), "") | gist["load_options"]
    if section == "cell":
        return {key: essential(value) for key, value in essential(gist).items()}
    if section == "design":
        with suppress(KeyError, TypeError):
            design = Sweep.from_json(gist)
            factors = [replace(each, argument=each.kind.argument) for each in design.factors]
            gist = replace(design, factors=factors).to_json()
        gist["replicates"] = len(gist.pop("seeds", ()))
    return gist


def _tables_of_one_size(old: Any, new: Any) -> bool:
    lists = isinstance(old, list) and isinstance(new, list) and len(old) == len(new)
    return lists and all(isinstance(item, dict) for item in old + new)


def _brief(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 40 else f"{text[:39]}…"
