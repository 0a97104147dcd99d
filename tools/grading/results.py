"""What marking found for each student, kept in OUT/results from one run to the next."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .names import file_name


@dataclass
class Task:
    """The automatic mark of one task. The score is None if the instructor must give it."""

    title: str
    score: float | None
    hints: list[str]
    code: str
    timed_out: bool
    blank: bool


@dataclass
class Result:
    """One student's work. It has either tasks, or a cause for which it could not be marked."""

    student: str
    assignment: str
    digest: str = ""
    cause: str = ""
    written: str = ""
    tasks: dict[str, Task] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)  # from running the notebook
    notes: list[str] = field(default_factory=list)  # about the files that were handed in

    def save(self, out: Path) -> None:
        """Store the result."""
        write(
            out / "results" / f"{file_name(self.student)}.json", json.dumps(asdict(self)).encode()
        )


def load(out: Path) -> dict[str, Result]:
    """Return the results of earlier runs."""
    results = {}
    for path in out.glob("results/*.json"):
        try:
            stored = json.loads(path.read_bytes())
            tasks = {name: Task(**task) for name, task in stored.pop("tasks").items()}
            result = Result(**stored, tasks=tasks)
        except (ValueError, TypeError, KeyError, AttributeError):
            raise ValueError(f"{path} is damaged. Delete it, to mark that work again.") from None
        results[result.student] = result
    return results


def write(path: Path, content: bytes) -> None:
    """Write a file, which replaces an older one only when it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")
    partial.write_bytes(content)
    try:
        partial.replace(path)
    except PermissionError:
        partial.unlink()
        raise ValueError(
            f"{path} cannot be written. If it is open, close it and run again."
        ) from None
