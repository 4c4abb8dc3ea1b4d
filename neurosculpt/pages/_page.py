"""A report's parts, and the one HTML file that they become."""

from __future__ import annotations

import base64
import io
import math
import numbers
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import jinja2
import pandas as pd
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neurosculpt._errors import InputError, warn
from neurosculpt._version import __version__
from neurosculpt.drawing import style

# Twice a screen's pixels, so that the figures stay sharp on a phone and in print.
_DPI, _SCREEN_DPI = 170, 96
_MOST_ROWS = 400
_FOLDERS = re.compile(r"(?<![^\s'\"(])(?:[A-Za-z]:)?[/\\](?:[^\s/\\<>]+[/\\])+")


@dataclass(frozen=True)
class Picture:
    """A figure as PNG in base 64, with its width and height in the screen's pixels.

    A `leading` one is shown larger.
    """

    data: str
    caption: str
    width: int
    height: int
    leading: bool = False


@dataclass(frozen=True)
class Gallery:
    """Pictures side by side, or one above the other on a narrow screen."""

    pictures: list[Picture]
    caption: str = ""
    kind: ClassVar[str] = "gallery"


@dataclass(frozen=True)
class Table:
    """Rows of text. A `folded` table shows only its caption until it is opened."""

    caption: str
    headers: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    folded: bool
    kind: ClassVar[str] = "table"


@dataclass(frozen=True)
class Section:
    """A heading, then paragraphs, galleries and tables."""

    title: str
    parts: list[str | Gallery | Table]


@dataclass
class Page:
    """All that a report says. Every string is plain text, but for the 3-D `view`, which is HTML."""

    kind: str
    title: str
    summary: str
    sections: list[Section] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    references: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    view: str | None = None


@contextmanager
def optional(what: str) -> Iterator[None]:
    """A part that some cells cannot have. The page then says why, among its warnings."""
    try:
        yield
    except InputError as error:
        warn(f"The report lacks {what}. {error}")


def panel(
    draw: Callable[[Axes], object],
    caption: str,
    size: tuple[float, float] = (3.9, 3.3),
    *,
    leading: bool = False,
) -> Picture:
    """One plot, small enough to be read on a phone."""
    figure, axes = style.panels(size=size)
    draw(axes[0, 0])
    return picture(figure, caption, leading=leading)


def picture(figure: Figure, caption: str, *, leading: bool = False) -> Picture:
    image, zoom = io.BytesIO(), 1.2 if leading else 1
    if (engine := figure.get_layout_engine()) is not None:
        # Otherwise savefig would draw all once more, only to lay it out.
        figure.set_dpi(_DPI * zoom)
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(
        image, format="png", dpi=_DPI * zoom, facecolor="white", metadata={"Software": None}
    )
    width, height = (round(inches * _SCREEN_DPI * zoom) for inches in figure.get_size_inches())
    return Picture(base64.b64encode(image.getvalue()).decode(), caption, width, height, leading)


def table(frame: pd.DataFrame, caption: str, *, folded: bool = False) -> Table:
    """A DataFrame, whose column names are the headers, with its numbers rounded for reading."""
    if len(frame) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(frame):,} rows."
    rows = [list(map(as_text, row)) for row in frame.head(_MOST_ROWS).itertuples(index=False)]
    numeric = [
        all(re.match(r"[−+]?\d|–$|$", row[column]) for row in rows)
        for column in range(frame.shape[1])
    ]
    return Table(caption, list(map(str, frame.columns)), rows, numeric, folded)


def as_text(value: Any, sign: str = "") -> str:
    """A number to four significant digits, or more for a large one; a dash for none."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return str(value)
    form = ",.0f" if 1000 <= abs(float(value)) < 1e9 else ".4g"
    return format(value, sign + form).replace("-", "−") if value else "0"


def percent(value: float) -> str:
    """A change in percent, with its sign."""
    return f"{value:+z,.1f}".replace("-", "−").replace("+0.0", "0.0").replace("+nan", "–")


def without_folders(message: str) -> str:
    """A message with its absolute paths cut to their files: the reader has no use for the rest."""
    return _FOLDERS.sub("", message)


def render(page: Page) -> str:
    """The page as HTML that needs no other file or server. Only a 3-D view runs a script."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["symbols"] = _symbols
    template = Path(__file__).with_name("_page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(page=page, version=__version__)


def _symbols(text: str) -> Markup:
    return Markup(re.sub(r"\bL_(out|in)\b", r"L<sub>\1</sub>", str(escape(text))))
