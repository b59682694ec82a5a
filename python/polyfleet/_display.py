"""Tables as text for a terminal, and as HTML for a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

MOST_ROWS = 100


class Table(NamedTuple):
    title: str
    # The rows are the first of this many.
    total: int
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def caption(self) -> str:
        cut = (
            f", of which these are the first {len(self.rows)}"
            if self.total > len(self.rows)
            else ""
        )
        return f"{self.title}{cut}{':' if self.rows else '.'}"

    def cells(self) -> list[list[str]]:
        """The header and the rows, each after its index in the list. An empty table has none."""
        rows = [[str(k), *map(str, row)] for k, row in enumerate(self.rows)]
        return [["", *self.header], *rows] if rows else []


def text(lines: Sequence[str], tables: Sequence[Table]) -> str:
    lines = list(lines)
    for table in tables:
        cells = table.cells()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines.append(table.caption())
        lines += ["".join(it.rjust(width + 2) for it, width in zip(row, widths)) for row in cells]
    return "\n".join(lines)


def html(lines: Sequence[str], tables: Sequence[Table]) -> str:
    from html import escape

    parts = [f"<p>{escape(line)}</p>" for line in lines]
    for table in tables:
        parts.append(f"<p>{escape(table.caption())}</p>")
        rows = []
        for place, row in enumerate(table.cells()):
            tag = "td" if place else "th"
            rows.append("<tr>" + "".join(f"<{tag}>{escape(it)}</{tag}>" for it in row) + "</tr>")
        if rows:
            parts.append(
                f"<table><thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody></table>"
            )
    # These classes keep a notebook from reading a name with dollar signs as TeX.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
