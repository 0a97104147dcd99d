"""Put a student's cells back into the frame of the assignment."""

import ast
from contextlib import suppress
from copy import deepcopy
from warnings import catch_warnings

from nbformat import NotebookNode, v4
from nbgrader import preprocessors as steps

from .versions import Resources, role, source_of, version

WRITTEN = "written"
_NEW_CELL = {"code": v4.new_code_cell, "markdown": v4.new_markdown_cell}


class RestoreCells(steps.NbGraderPreprocessor):
    """Undo the copying, deleting, editing and tagging of given cells. Keep all the student's code.

    Only the text and the type of a submitted cell are believed. The names of the checks that were
    edited go into ``resources["edited"]``.
    """

    def preprocess(
        self, notebook: NotebookNode, resources: Resources
    ) -> tuple[NotebookNode, Resources]:
        marking, handout = (version(source_of(resources), hidden) for hidden in (True, False))
        given = {role(cell): cell for cell in marking.cells}
        handed = {role(cell): _gist(cell.source) for cell in handout.cells}
        names = _names(notebook.cells, given, handed)

        cells, resources["edited"] = [], []
        for name, cell in zip(names, notebook.cells, strict=True):
            own = _NEW_CELL.get(cell.cell_type, v4.new_raw_cell)(cell.source)
            if not name:
                cells.append(own)
                continue
            original = deepcopy(given[name])
            if original.metadata.nbgrader.solution:
                original.source = cell.source
                if original.cell_type == cell.cell_type == "markdown" and cell.get("attachments"):
                    original.attachments = cell.attachments
            elif _gist(cell.source) not in (handed[name], _gist(original.source)):
                if original.metadata.nbgrader.grade:
                    self.log.warning("Restoring the edited check '%s'", name)
                    resources["edited"].append(name)
                else:  # it may hold an import that an answer needs, or the written answer
                    cells.append(own)
            cells.append(original)

        _add_missing(cells, given)
        _gather_written(cells, given[WRITTEN].source)
        for index, cell in enumerate(cells):
            cell.id = f"cell-{index}"
        marking.cells = cells
        return marking, resources


def _gist(text: str) -> str:
    """Return what is left of a cell's text after an editor or a formatter has tidied it."""
    with suppress(SyntaxError, ValueError, RecursionError), catch_warnings(action="ignore"):
        if (tree := ast.parse(text)).body:
            return ast.dump(tree)
    return " ".join(text.split())


def _names(
    cells: list[NotebookNode], given: dict[str, NotebookNode], handed: dict[str, str]
) -> list[str]:
    """Name each cell by its metadata, or by its text if an editor dropped that.

    The last copy of a given cell keeps its role. The others run as ordinary cells.
    """
    named = set(map(role, cells))
    by_text = {
        handed[name]: name
        for name, cell in given.items()
        if cell.metadata.nbgrader.locked and name not in named
    }
    names = [role(c) if role(c) in given else by_text.get(_gist(c.source), "") for c in cells]
    last = {name: index for index, name in enumerate(names)}
    return [name if last[name] == index else "" for index, name in enumerate(names)]


def _add_missing(cells: list[NotebookNode], given: dict[str, NotebookNode]) -> None:
    """Put each missing cell just before the next given one, so after any that the student added."""
    places = {role(cell): index for index, cell in enumerate(cells)}
    place = len(cells)
    for name, cell in reversed(given.items()):
        place = min(place, places.get(name, place))
        if name not in places and (cell.metadata.nbgrader.locked or name == WRITTEN):
            cells.insert(place, deepcopy(cell))


def _gather_written(cells: list[NotebookNode], stub: str) -> None:
    """Move the text of any cells around the written answer into it, so that it is not missed.

    If there is none, copy in any other prose of the student's, for the instructor to judge.
    """
    start = end = list(map(role, cells)).index(WRITTEN)
    answer = cells[start]
    while start and not role(cells[start - 1]):
        start -= 1
    while end < len(cells) and (cells[end] is answer or not role(cells[end])):
        end += 1
    near, anywhere = (
        "\n\n".join(cell.source for cell in group if cell.source.strip() not in ("", stub))
        for group in (cells[start:end], [c for c in cells if c.cell_type != "code" and not role(c)])
    )
    answer.source = near or anywhere or stub
    cells[start:end] = [c for c in cells[start:end] if c is answer or c.cell_type == "code"]
