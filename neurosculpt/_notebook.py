"""How a result shows in a notebook."""

from __future__ import annotations

from html import escape
from typing import ClassVar


class ShownAsTable:
    """A result that a notebook shows as the first line of its `repr`, a table and a remark."""

    _TABLE: ClassVar[str] = "summary"

    def _remark(self) -> str:
        return ""

    def _repr_html_(self) -> str:
        title = repr(self).partition("\n")[0].removeprefix("<").removesuffix(">")
        table = getattr(self, self._TABLE).to_html(
            index=False, max_rows=60, float_format="{:.4g}".format, na_rep="–", border=0
        )
        return f"<p>{escape(title)}</p>\n{table}\n<p>{escape(self._remark())}</p>"
