"""Join the automatic marks with the instructor's, and write them as pages."""

from dataclasses import dataclass
from pathlib import Path

import jinja2

from .assignment import Assignment
from .names import file_name
from .results import Result, write
from .sheets import Own, as_text

_PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("pages")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
_PAGES.filters["number"] = "{:g}".format


@dataclass
class Grade:
    """One student's final marks."""

    assignment: Assignment
    result: Result
    own: Own

    @property
    def marks(self) -> dict[str, float | None]:
        """Each task's mark, or None if it has none yet. The instructor's overrules."""
        automatic = {name: task.score for name, task in self.result.tasks.items()}
        return dict.fromkeys(self.assignment.points) | automatic | self.own.marks

    @property
    def score(self) -> float | None:
        """The marks so far, or None if the work could not be marked."""
        if self.result.cause and None in self.marks.values():
            return None
        return sum(mark or 0 for mark in self.marks.values())

    @property
    def most(self) -> float:
        """The points of the whole assignment."""
        return sum(self.assignment.points.values())

    @property
    def status(self) -> str:
        """How far marking has got, and all that the instructor should know."""
        if self.score is None:
            state = f"not marked: {self.result.cause}"
        elif None in self.marks.values():
            state = "marked, except the written answer"
        else:
            state = "marked by hand" if self.result.cause else "marked"
        return "; ".join([state, *self.result.findings, *self.result.notes])

    def row(self) -> list[str]:
        """Return the student's row of grades.csv."""
        score = "" if self.score is None else f"{self.score:g}"
        return [as_text(self.result.student), score, f"{self.most:g}", self.status]


def write_pages(out: Path, assignment: Assignment, grades: list[Grade]) -> None:
    """Write each student's feedback, and the written answers for the instructor."""
    for grade in grades:
        page = _PAGES.get_template("feedback.html").render(assignment=assignment, grade=grade)
        path = out / "feedback" / f"{file_name(grade.result.student)}.html"
        write(path, page.encode(errors="replace"))
    page = _PAGES.get_template("written.html").render(assignment=assignment, grades=grades)
    write(out / "written.html", page.encode(errors="replace"))
