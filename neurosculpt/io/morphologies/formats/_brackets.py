"""The nested brackets of a Neurolucida ASC file."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from neurosculpt._errors import InputError

MAX_WORDS = 10_000_000
_TOKEN = re.compile(
    r"""(?P<point>\(\s*[-+.\d][^()<>|;"]*+\))
    |(?P<newline>\n)
    |(?P<comment>;[^\n]*)
    |(?P<open>[(<])
    |(?P<close>[)>])
    |(?P<word>"[^"]*+"|\||[^\s(),<>|;"]+)
    |(?P<quote>")""",
    re.VERBOSE,
)


class Point(NamedTuple):
    """What stands in a bracket that starts with a number."""

    text: str
    line: int


@dataclass(eq=False, repr=False, slots=True)
class Group:
    """What stands in any other bracket, "(" or a spine's "<": words, quoted texts and brackets."""

    bracket: str
    line: int
    items: list[Group | Point | str] = field(default_factory=list)

    @property
    def label(self) -> str | None:
        """The word or quoted text with which a property, a marker or an outline starts."""
        first = self.items[0] if self.items else None
        return first if isinstance(first, str) else None

    @property
    def word(self) -> str | None:
        """The `label` in lower case, if it is not quoted."""
        return self.label.lower() if self.label and self.label[0] != '"' else None


def parse_brackets(text: str, path: Path) -> list[Group]:
    """A file's outermost blocks."""
    stack, line, words = [Group("(", 0)], 1, 0
    for token in _TOKEN.finditer(text.replace("−", "-")):
        kind, content = token.lastgroup, token.group()
        if kind == "point":
            stack[-1].items.append(Point(content[1:-1], line))
        elif kind == "word":
            if (words := words + 1) > MAX_WORDS:
                raise InputError(f"{path} is over the limit of {MAX_WORDS:,} words; split it.")
            stack[-1].items.append(content)
        elif kind == "open":
            stack.append(Group(content, line))
            stack[-2].items.append(stack[-1])
        elif kind == "close":
            if len(stack) == 1 or stack.pop().bracket + content not in ("()", "<>"):
                raise InputError(f"{path}, line {line}: {content!r} closes no bracket; mend it.")
        elif kind == "quote":
            raise InputError(f"{path}, line {line}: a quotation mark is never closed; mend it.")
        line += content.count("\n")
    if len(stack) > 1:
        raise InputError(
            f"{path}, line {line - text.endswith(chr(10))}: end of file inside the bracket opened "
            f"on line {stack[-1].line}. If the file was cut short, copy it again."
        )
    for item in stack[0].items:
        if isinstance(item, Point):
            raise InputError(
                f"{path}, line {item.line}: a point outside any tree; check the brackets."
            )
    return [item for item in stack[0].items if isinstance(item, Group)]
