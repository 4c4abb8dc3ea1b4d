"""Column headers: what they stand for, however they are spelled, and the units they state."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from neurosculpt._errors import InputError

MICRONS_PER = {"nm": 1e-3, "um": 1.0, "mm": 1e3, "cm": 1e4, "m": 1e6}
_UNIT_SPELLINGS = {
    # "æm" is the µm of DOS, read as Windows-1252.
    "um": "um|æm|microns?|micromet(?:er|re)s?",
    "nm": "nm|nanomet(?:er|re)s?",
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm",
    "m": "m|met(?:er|re)s?",
    "um2": r"[uæ]m\^?2",
    "nm2": r"nm\^?2",
    "px": "px|pixels?|vox|voxels?",
    "ms": "ms|msec|milliseconds?",
    "us": "us|usec|microseconds?",
    "s": "s|secs?|seconds?",
    "mv": "m ?v|millivolts?",
    "uv": "uv|microvolts?",
    "v": "v|volts?",
    "%": "%|percent|pct",
}
_ANY_UNIT = "|".join(f"({spellings})" for spellings in _UNIT_SPELLINGS.values())
_UNIT_AT_END = re.compile(rf"(?:[\s_./,(\[-]in)?[\s_./,(\[-](?:{_ANY_UNIT})[\s)\].]*$")
_LONGEST_HEADER = 200


def key(header: object) -> str:
    """A name without its letter case, spaces and punctuation."""
    return _key(str(header)[:_LONGEST_HEADER])


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return re.sub(r"[^\w%]|_", "", _plain(text))


def split_unit(header: object) -> tuple[str, str | None]:
    """The `key` of a header without its unit, and that unit: ("time", "ms") for "Time (msec)"."""
    text = _plain(header)
    found = _UNIT_AT_END.search(text)
    if not found or not found.lastindex or not key(text[: found.start()]):
        return key(text), None
    return key(text[: found.start()]), list(_UNIT_SPELLINGS)[found.lastindex - 1]


def unit_of(header: object) -> str | None:
    """The unit that a header states, such as "um", "nm", "ms" or "mv"."""
    return split_unit(header)[1]


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit alone, as in a row of units under the headers."""
    return re.fullmatch(rf"[(\[]?(?:{_ANY_UNIT})[)\]]?", _plain(cell)) is not None


def _plain(header: object) -> str:
    text = str(header)[:_LONGEST_HEADER].replace("Âµ", "µ")
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").strip()


class Vocabulary:
    """The columns that a table may have: their usual spellings, and the user's own (`rename`)."""

    def __init__(
        self, columns: Mapping[str, Iterable[str]], rename: Mapping[str, str] | None = None
    ) -> None:
        self.columns, self.rename = columns, _checked(rename, list(columns))
        self._keys = {
            name: [key(self.rename[name])]
            if name in self.rename
            else list(dict.fromkeys(map(key, (name, *spellings))))
            for name, spellings in columns.items()
        }
        self._known = {spelling for keys in self._keys.values() for spelling in keys}

    def count(self, cells: Iterable[object]) -> int:
        """How many different known headers are among `cells`."""
        return len(
            {key(cell) for cell in cells if {key(cell), split_unit(cell)[0]} & self._known} - {""}
        )

    def match(self, headers: Sequence[object], source: str) -> dict[str, int]:
        """Each known column's position. The user's spelling wins, then the one listed first."""
        found = {
            name: headers.index(header)
            for name, header in self.rename.items()
            if headers.count(header) == 1
        }
        names = sorted(self._keys, key=lambda name: name not in self.rename)
        for keys in ([key(h) for h in headers], [split_unit(h)[0] for h in headers]):
            for name in names:
                free = [i for i in range(len(keys)) if i not in found.values()]
                spelling = next((s for s in self._keys[name] for i in free if keys[i] == s), None)
                if name in found or spelling is None:
                    continue
                hits = [i for i in free if keys[i] == spelling]
                exact = [i for i in hits if headers[i] == name]
                if len(hits) > 1 and len(exact) != 1:
                    raise InputError(
                        f"{source} has two columns that could be {name}: {headers[hits[0]]!r} and "
                        f"{headers[hits[1]]!r}. Rename or remove one."
                    )
                found[name] = (exact or hits)[0]
        return found


def _checked(rename: object, names: list[str]) -> dict[str, str]:
    if rename is None:
        return {}
    if not isinstance(rename, Mapping):
        raise InputError(
            f"columns={rename!r} is not a dictionary; give one such as "
            f"{{{names[0]!r}: 'your header'}}."
        )
    for name in rename:
        if name not in names:
            raise InputError(
                f"columns= has the unknown key {name!r}. Its values are your headers, and its "
                f"keys are from: {', '.join(names)}."
            )
    if len({str(header) for header in rename.values()}) < len(rename):
        raise InputError(f"columns={rename!r} uses one header twice; give each its own.")
    return dict(rename)
