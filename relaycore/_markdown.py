"""Markdown tables that no cell's text can break."""

import re
from collections.abc import Iterable, Sequence

_MATHS = re.compile(r"(\$[^$]+\$)")


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table, with bars and line breaks inside its cells made harmless."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)


def _cell(value: object) -> str:
    parts = _MATHS.split(str(value).replace("\n", " "))
    parts[::2] = [re.sub(r"\\?\|", r"\\|", text) for text in parts[::2]]
    # In mathematics an escaped bar is a double one, so both go by name.
    parts[1::2] = [m.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}") for m in parts[1::2]]
    return "".join(parts)
