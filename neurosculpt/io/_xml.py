"""XML within limits. No entity is expanded, and no other file or address is opened."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NoReturn
from xml.parsers import expat

from neurosculpt._errors import InputError
from neurosculpt.io._text import has_long_stretch

MAX_XML_BYTES = 200_000_000
MAX_ELEMENTS = 2_000_000
MAX_DEPTH = 10_000
# Pictures and filled volumes, which are large and hold nothing of the tracing.
_SKIPPED = ("thumbnail", "fill")


@dataclass(eq=False, repr=False, slots=True)
class Element:
    """An element. Its tag and its attributes' names are in lower case, without their prefixes."""

    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def all(self, tag: str) -> list[Element]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> Element | None:
        return next((child for child in self.children if child.tag == tag), None)

    def within(self, *tags: str) -> Iterator[Element]:
        """This element and those at any depth inside it, in the file's order, by their tags."""
        stack = [self]
        while stack:
            element = stack.pop()
            if element.tag in tags:
                yield element
            stack += reversed(element.children)

    def get(self, *names: str) -> str:
        """The first of these attributes that the element has, or no text."""
        return next((self.attributes[n].strip() for n in names if n in self.attributes), "")

    def number(self, *names: str, default: float | None = None) -> float:
        """An attribute as a finite number; without a name, the element's text."""
        text = self.get(*names) if names else self.text.strip()
        if not text and default is not None:
            return default
        with suppress(ValueError):
            value = float(text.replace(",", ".").replace("−", "-").replace("_", "?"))
            if abs(value) < 1e15:
                return value
        what = f"{names[0]}={text[:40]!r}" if names else repr(text[:40])
        raise self.error(f"has {what}, which is not a finite, realistic number; mend it")

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: <{self.tag}> {problem}.")


def parse_xml(text: str, path: Path) -> Element:
    """A document's outermost element."""
    if len(text) > MAX_XML_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_XML_BYTES:,} bytes of XML; split it.")
    # expat reads an unfinished tag again for each megabyte that it is given.
    if has_long_stretch(text, "<"):
        raise InputError(f"{path} has a tag or a text of many megabytes; export it again.")
    if text.count("/>") > MAX_ELEMENTS and "<fill" not in text:
        raise _too_many(path)
    builder = _Builder(path, text.count("\n", 0, len(text) - len(text.lstrip())))
    try:
        # Given text and not bytes, expat does not go by the encoding that the file declares.
        builder.parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno + builder.blank_lines}: the XML is damaged "
            f"({expat.ErrorString(error.code)}). If the file was cut short, copy it again."
        ) from None
    return builder.open[0].children[0]


def _too_many(path: Path) -> InputError:
    return InputError(
        f"{path} is over the limit of {MAX_ELEMENTS:,} XML elements; split it, or export the cell "
        "as SWC."
    )


def refuse_entities(file: IO[bytes], path: Path) -> None:
    """Refuse XML that declares entities, before a library that would expand them reads it."""

    def stop(*_: object) -> NoReturn:
        raise expat.ExpatError

    parser = _guarded_parser(path)
    parser.StartElementHandler = stop
    with suppress(expat.ExpatError):
        parser.ParseFile(file)


def _guarded_parser(path: Path) -> Any:
    def refuse(name: str, *_: object) -> NoReturn:
        raise InputError(
            f"{path} has the XML entity {name[:40]!r}, and entities are never expanded or fetched; "
            "write out its text, or export the file again."
        )

    parser = expat.ParserCreate()
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    # A default that the document declares would be copied into every element.
    parser.specified_attributes = parser.buffer_text = True
    return parser


class _Builder:
    """The elements, as expat reports them."""

    def __init__(self, path: Path, blank_lines: int) -> None:
        self.path, self.blank_lines = path, blank_lines
        self.open = [Element("", {}, path, 0)]
        self.count = self.skipping = 0
        self.parser = _guarded_parser(path)
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        if len(self.open) + self.skipping > MAX_DEPTH:
            raise InputError(
                f"{self.path} nests its XML over the limit of {MAX_DEPTH:,} levels; export the "
                "cell as SWC."
            )
        if self.skipping or (tag in _SKIPPED and self.count):
            self.skipping += 1
            return
        self.count += 1
        if self.count > MAX_ELEMENTS:
            raise _too_many(self.path)
        if not all(each.islower() and ":" not in each for each in attributes):
            attributes = {n.rpartition(":")[2].lower(): value for n, value in attributes.items()}
        line = self.parser.CurrentLineNumber + self.blank_lines
        element = Element(tag, attributes, self.path, line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def _end(self, _: str) -> None:
        if self.skipping:
            self.skipping -= 1
        else:
            self.open.pop()

    def _text(self, text: str) -> None:
        # Only numbers and names are wanted of an element's text.
        if not self.skipping and len(self.open[-1].text) < 200 and not text.isspace():
            self.open[-1].text += text[:200]
