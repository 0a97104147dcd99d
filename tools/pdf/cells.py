"""A notebook on paper: its prose and open code, with the solutions set aside for the back."""

import re

from nbformat import NotebookNode

from .outputs import outputs
from .pieces import Piece, Unprintable, call, raw

_REWORDING = re.compile(r"<!-- print\n(.*?)\n-->", re.DOTALL)
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_EXERCISE = re.compile(r"(?=^> \*\*Exercise (\d+\.\d+))", re.MULTILINE)
_SOLUTION = re.compile(r"<details>\s*<summary>Solution</summary>(.*?)</details>", re.DOTALL)
_FOLDED = {"hide-input", "hide-cell", "remove-cell"}


def reworded(place: str, source: str) -> str:
    """Apply a cell's lines ``words for a screen => words for paper``, and drop its comments."""
    text = _COMMENT.sub("", source)
    for line in "\n".join(_REWORDING.findall(source)).splitlines():
        old, _, new = (part.strip() for part in line.partition("=>"))
        pattern = "(?s:.*?)".join(map(re.escape, old.split(" … ")))
        if len(found := re.findall(pattern, text)) != 1:
            raise Unprintable(f"{place}: the words {old!r} occur {len(found)} times, not once")
        text = text.replace(found[0], new)
    return text


def _code(place: str, cell: NotebookNode, folded: bool) -> Piece:
    source = cell.source.removeprefix("# Solution\n")
    listing = call("listing", source, "python", any("text" in out for out in cell.outputs[:1]))
    try:
        return Piece(place, "".join(map(raw, [listing] * (not folded) + list(outputs(cell)))))
    except Unprintable as error:
        raise Unprintable(f"{place}: {error}") from None


def split(file: str, notebook: NotebookNode) -> tuple[list[Piece], list[Piece]]:
    """Return a chapter's pieces, and those of its solutions."""
    body, solutions = [], []
    for index, cell in enumerate(notebook.cells, 1):
        place, tags = f"{file}, cell {index}", set(cell.metadata.get("tags", []))
        if cell.cell_type == "markdown":
            text = reworded(place, cell.source)
            exercises = _EXERCISE.split(text)[1:]
            for number, words in zip(exercises[::2], exercises[1::2], strict=True):
                written = "".join(_SOLUTION.findall(words))
                solutions.append(Piece(place, raw(call("solution", number)) + written))
            body.append(Piece(place, _SOLUTION.sub("", text)))
        elif cell.cell_type != "code":
            raise Unprintable(f"{place}: a {cell.cell_type} cell has no form on paper")
        elif "solution" in tags:
            solutions.append(_code(place, cell, folded=False))
        else:
            body.append(_code(place, cell, folded=bool(tags & _FOLDED)))
    return body, solutions
