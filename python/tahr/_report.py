"""Models and results as tables, in text and in HTML. Their size is bounded."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._native import Interval

MOST_ROWS = 30
_MOST_COLUMNS = 4
"""So many numbers with their errors fill the width of a terminal."""
_LONGEST_NAME = 40
_LONGEST_FORMULA = 200


@dataclass(frozen=True)
class Table:
    rows: list[list[str]]
    """The first row is the header."""
    note: str = ""
    """What was left out."""


@dataclass(frozen=True)
class Report:
    title: str
    tables: list[Table] = field(default_factory=list)

    def text(self) -> str:
        lines = [_printable(self.title)]
        for table in self.tables:
            rows = [list(map(_printable, row)) for row in table.rows]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines += ["", *("  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in rows)]
            lines += [f"  {table.note}"] if table.note else []
        return "\n".join(lines)

    def html(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "".join(f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in cells)

        parts = [f"<p><strong>{html.escape(self.title.removeprefix('<').removesuffix('>'))}</strong></p>"]
        for table in self.tables:
            body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in table.rows[1:])
            parts.append(
                f"<table><thead><tr>{row(table.rows[0], 'th')}</tr></thead><tbody>{body}</tbody></table>"
            )
            parts += [f"<p>{html.escape(table.note)}</p>"] if table.note else []
        # These classes keep a notebook from reading a name with dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "…"


def more(**left_out: int) -> str:
    counts = [f"{count} more {kind}" for kind, count in left_out.items() if count > 0]
    return f"… and {' and '.join(counts)}" if counts else ""


def of_model(title: str, model: _native.Model, parameters: list[str]) -> Report:
    names, (objective, constraints) = model.names(), _native.outline(model, MOST_ROWS, _LONGEST_FORMULA)
    names = names[: len(names) - len(parameters)]
    sides = [[short(name), str(side)] for name, side in zip(names[:MOST_ROWS], model.domain(), strict=False)]
    tables = [Table([["variable", "domain"], *sides], more(variables=len(names) - MOST_ROWS))]
    if parameters:
        listed = ", ".join(map(short, parameters[:MOST_ROWS]))
        tables.append(Table([["parameters"], [listed]], more(parameters=len(parameters) - MOST_ROWS)))
    if objective is not None:
        tables.append(Table([[objective[0]], [objective[1]]]))
    if constraints:
        note = more(constraints=model.constraint_count() - MOST_ROWS)
        tables.append(Table([["constraints"], *([text] for text in constraints)], note))
    return Report(title, tables)


def of_boxes(names: list[str], labels: Sequence[str], boxes: NDArray[np.float64], count: int) -> Table:
    """The first of `count` boxes: one in each row if there are few variables, and otherwise one in each column."""
    is_tall = len(names) > _MOST_COLUMNS or count == 1
    shown = boxes[: _MOST_COLUMNS if is_tall else MOST_ROWS, :MOST_ROWS].tolist()
    rows = [["", *map(short, names[:MOST_ROWS])]]
    rows += [
        [short(label), *(Interval(*side)._digits() for side in box)]
        for label, box in zip(labels, shown, strict=False)
    ]
    note = more(boxes=count - len(shown), variables=len(names) - MOST_ROWS)
    return Table([list(column) for column in zip(*rows, strict=True)] if is_tall else rows, note)
