"""The versions of an assignment: for its author, for marking, and for students."""

from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors as steps

SOURCE = Path(__file__).resolve().parent.parent / "source"
CHECKER = Path(__file__).with_name("checker.py").read_text(encoding="utf-8")
_READS_CHECKER = 'Path("../../marking/checker.py").read_text("utf-8")'

Resources = dict[str, Any]


class InlineChecker(steps.NbGraderPreprocessor):
    """Put the checker's text in place of its path, so that a notebook runs in any folder."""

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, index: int
    ) -> tuple[NotebookNode, Resources]:
        cell.source = cell.source.replace(_READS_CHECKER, f"r'''\n{CHECKER}'''")
        return cell, resources


def role(cell: NotebookNode) -> str:
    """Return a cell's name in nbgrader, or "" for one that a student added."""
    details = (cell.get("metadata") or {}).get("nbgrader")
    return str(details.get("grade_id", "")) if isinstance(details, dict) else ""


def source_of(resources: Resources) -> Path:
    """Return the author's version of the notebook that nbgrader is working on."""
    names = resources["nbgrader"]
    return SOURCE / names["assignment"] / f"{names['notebook']}.ipynb"


def version(path: Path, hidden_checks: bool) -> NotebookNode:
    """Apply the steps of ``nbgrader generate_assignment`` that need no gradebook."""
    notebook = nbformat.read(path, 4)
    for step in (
        InlineChecker,
        steps.LockCells,
        steps.ClearSolutions,
        steps.ClearOutput,
        *([] if hidden_checks else [steps.ClearHiddenTests]),
        steps.ComputeChecksums,
        steps.CheckCellMetadata,
    ):
        notebook, _ = step().preprocess(notebook, {})
    return notebook
