"""Mark a class: choose each student's notebook, run what has changed, and report."""

import time
from pathlib import Path

from nbformat import NotebookNode

from book.coursework.marking.run import TIMEOUT

from . import results, submissions
from .assignment import Assignment, find, recognise
from .names import file_name, tidy
from .reports import Grade, write_pages
from .results import Result
from .sheets import MarkSheet, write_grades
from .submissions import Submission


def grade(name: str, download: Path, out: Path, timeout: int = TIMEOUT) -> None:
    """Mark the submissions in a zip or a folder, adding to what is in ``out`` already."""
    assignment = find(name)
    _check_apart(download.resolve(), out.resolve())
    handed = submissions.collect(download)
    known = results.load(out)
    if others := {result.assignment for result in known.values()} - {assignment.name}:
        raise ValueError(f"{out} holds the marks of {others.pop()}. Choose another folder.")
    MarkSheet(out / "marks.csv", assignment.points)  # refuse a faulty one before the long part
    (out / "instead").mkdir(parents=True, exist_ok=True)

    spellings = {student.casefold(): student for student in known}
    handed = {spellings.get(student.casefold(), student): work for student, work in handed.items()}
    students, changed = sorted(handed.keys() | known.keys(), key=str.casefold), set()
    for number, student in enumerate(students, 1):
        print(f"{number:3} of {len(students)}  {student}: ", end="", flush=True)
        before = known.get(student)
        known[student] = _mark(assignment, student, handed.get(student), before, out, timeout)
        known[student].save(out)
        if before and before.digest not in ("", known[student].digest):
            changed.add(student)

    sheet = MarkSheet(out / "marks.csv", assignment.points)  # it may have been edited meanwhile
    sheet.add(students)
    grades = [Grade(assignment, known[student], sheet.of(student)) for student in students]
    for each in grades:
        if each.own.marks and each.result.student in changed:
            each.result.notes.append("changed since you gave your marks, which are kept")
    write_pages(out, assignment, grades)
    if kept := write_grades(out, [each.row() for each in grades]):
        print(f"grades.csv had been edited, and is kept as {kept.name}. Marks go in marks.csv.")
    for stranger in sheet.strangers(students):
        print(f"marks.csv has marks or a comment for {stranger}, who has no submission.")
    _summarise(grades, out)


def _check_apart(download: Path, out: Path) -> None:
    ours = (out / "feedback", out / "results")
    if out.is_relative_to(download) or any(map(download.is_relative_to, ours)):
        raise ValueError(f"Marks in {out} would be among the submissions. Choose another folder.")
    if out.is_file():
        raise ValueError(f"{out} is a file. Name a folder for the marks.")


def _mark(
    assignment: Assignment,
    student: str,
    work: Submission | None,
    before: Result | None,
    out: Path,
    timeout: int,
) -> Result:
    """Return a student's result, which is the earlier one if nothing has changed."""
    result, start = Result(student, assignment.name), time.monotonic()
    if work and work.late:
        result.notes.append("late")
    if (stand_in := out / "instead" / f"{file_name(student)}.ipynb").exists():
        work = Submission([submissions.on_disk(stand_in, (stand_in.name,))])
        result.notes.append(f"from instead/{stand_in.name}")
    if not work:
        assert before
        before.notes = list(dict.fromkeys([*before.notes, "from an earlier download"]))
        print("not in this download")
        return before

    if notebook := _choose(assignment, work, result):
        result.digest = assignment.digest(notebook, timeout)
        if before and before.digest == result.digest and not before.cause:
            before.notes = result.notes
            print("unchanged")
            return before
        try:
            assignment.mark(notebook, timeout, result)
        except Exception as error:  # whatever one notebook does, the others must be marked
            result.cause = f"marking failed with {type(error).__name__}: {error}"[:300]
    score = sum(task.score or 0 for task in result.tasks.values())
    print(
        "not marked" if result.cause else f"{score:g} for code, in {time.monotonic() - start:.0f} s"
    )
    return result


def _choose(assignment: Assignment, work: Submission, result: Result) -> NotebookNode | None:
    """Return the one notebook that answers the assignment, or else give the result its cause."""
    right: dict[str, NotebookNode] = {}
    faults, others = [], []
    for name, notebook in submissions.notebooks(work.files):
        if isinstance(notebook, str):
            faults.append(notebook)
        elif (found := recognise(notebook)) is not assignment:
            kind = f"the wrong assignment, {found.name}" if found else "not one of the assignments"
            others.append(f"{name} is {kind}")
        elif notebook not in right.values():
            right[name + " again" * (name in right)] = notebook
    if len(right) == 1:
        result.notes += faults
        return right.popitem()[1]
    if right:
        result.cause = f"{len(right)} different files answer this assignment: {', '.join(right)}"
    else:
        sent = [file.parts[-1] for file in work.files if file.parts[-1]]
        none = f"there is no notebook, only {', '.join(sent[:5])}" if sent else "there is no file"
        result.cause = "; ".join(faults + others) or tidy(none)
    return None


def _summarise(grades: list[Grade], out: Path) -> None:
    unmarked = [each for each in grades if each.score is None]
    print(f"\nMarked {len(grades) - len(unmarked)} of {len(grades)}.")
    for each in grades:
        if each.score is None or each.result.findings or each.result.notes:
            print(f"  {each.result.student}: {each.status}")
    if unmarked:
        example = f"{file_name(unmarked[0].result.student)}.ipynb"
        print(f"To mark a chosen or mended notebook, save it as, say, {out / 'instead' / example}")
    if waiting := sum(each.score is not None and None in each.marks.values() for each in grades):
        print(
            f"Written answers to mark: {waiting}. Read written.html, fill in marks.csv, and rerun."
        )
    print(f"The grades and the feedback are in {out}")
