"""Markdown that knows where it came from, so that a failure can name its place."""

import json
from typing import Any, NamedTuple


class Unprintable(Exception):
    """Something cannot be put on paper."""


class Piece(NamedTuple):
    """A cell's Markdown, or a whole page's."""

    place: str
    text: str


def call(function: str, *arguments: Any) -> str:
    """Return a call of a function of ``book.typ``. Arguments go as JSON, so text stays text."""
    data = json.dumps(json.dumps(arguments), ensure_ascii=False)
    return f"#{function}(..json(bytes({data})))"


def raw(source: str) -> str:
    """Return the Markdown that passes a line of Typst through pandoc."""
    return f"\n```{{=typst}}\n{source}\n```\n"
