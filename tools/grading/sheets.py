"""The two spreadsheets: marks.csv, which the instructor fills in, and grades.csv."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from .names import tidy
from .results import write

# A spreadsheet would take these for a formula, a date, a truth value or a number that it respells.
_NOT_TEXT = re.compile(
    r"[-=+@'#].*|(?![1-9]\d{0,10}$)(?=.*\d)[\d\s.,:/e%$()+-]+|true|false"
    r"|\d*[ -]?(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)(?<![a-z]{5})[ -]?\d+",
    re.IGNORECASE | re.DOTALL,
)


def as_text(value: str) -> str:
    """Return a value that a spreadsheet will show as text."""
    return f"'{value}" if _NOT_TEXT.fullmatch(value) else value


def _key(name: str) -> str:
    return tidy(name).lstrip("'").casefold()


def _encode(rows: Iterable[Iterable[str]], delimiter: str = ",") -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark, to show accents


@dataclass
class Own:
    """The instructor's marks of one student, by task, and a comment."""

    marks: dict[str, float] = field(default_factory=dict)
    comment: str = ""


class MarkSheet:
    """The instructor's file. Rows are added to it, and nothing in it is changed."""

    def __init__(self, path: Path, points: Mapping[str, float]) -> None:
        self.path, self._points = path, points
        *coded, written = points
        self._rows, self._delimiter = [["student", written, "comment", *coded]], ","
        self._header = self._rows[0]
        self._own: dict[str, Own] = {}
        self._names: dict[str, str] = {}
        if path.exists():
            self._read()

    def of(self, student: str) -> Own:
        """Return what the instructor gave a student."""
        return self._own.get(_key(student), Own())

    def strangers(self, students: Iterable[str]) -> list[str]:
        """Return the names that have marks or a comment, and are not those of any student."""
        known = set(map(_key, students))
        return [self._names[k] for k, own in self._own.items() if k not in known and own != Own()]

    def add(self, students: Iterable[str]) -> None:
        """Give a row to each student who has none."""
        if new := [student for student in students if _key(student) not in self._own]:
            for student in new:
                self._rows.append([as_text(student) * (c == "student") for c in self._header])
            write(self.path, _encode(self._rows, self._delimiter))

    def _read(self) -> None:
        content = self.path.read_bytes()
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = content.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeError:
            raise ValueError(
                f"{self.path} is not in UTF-8, so its accents cannot be read. Save it again as "
                "“CSV UTF-8”."
            ) from None
        for self._delimiter in ",;\t|":
            try:
                lines = io.StringIO(text, newline="")
                self._rows = list(csv.reader(lines, delimiter=self._delimiter))
            except csv.Error as error:
                raise ValueError(f"{self.path} cannot be read: {error}.") from None
            for start, row in enumerate(self._rows):  # a title may stand above the header
                self._header = list(map(_key, row))
                if {"student", list(self._points)[-1]} <= set(self._header):
                    for number, entries in enumerate(self._rows[start + 1 :], start + 2):
                        self._read_row(f"{self.path}, row {number}", entries)
                    return
        raise ValueError(
            f"{self.path} has lost its columns student and {list(self._points)[-1]}. Put their "
            "headings back, and save it as “CSV UTF-8”."
        )

    def _read_row(self, where: str, entries: list[str]) -> None:
        if any(entry.strip() for entry in entries[len(self._header) :]):
            raise ValueError(
                f"{where} has more entries than headings. Put quotes around any that holds "
                f"“{self._delimiter}”."
            )
        row = {name: entry.strip() for name, entry in zip(self._header, entries, strict=False)}
        own = Own(comment=row.get("comment", ""))
        for task, most in self._points.items():
            if entry := row.get(task):
                with suppress(ValueError):
                    own.marks[task] = float(entry.replace(",", "."))
                if not 0 <= own.marks.get(task, -1) <= most:
                    raise ValueError(
                        f"{where}: the mark for {task} is “{entry}”. Give a number from 0 to "
                        f"{most}, or leave it empty."
                    )
        key = _key(row.get("student", ""))
        if self._own.get(key, Own()) == Own():
            self._own[key], self._names[key] = own, row.get("student", "") or "a row with no name"
        elif own not in (Own(), self._own[key]):
            raise ValueError(f"{where} gives other marks to {self._names[key]}. Keep one row.")


def write_grades(out: Path, rows: list[list[str]]) -> Path | None:
    """Write grades.csv. If someone has edited the old one, keep it and return its new path."""
    path, copy, kept = out / "grades.csv", out / "results" / "grades.last", None
    if path.exists() and (not copy.exists() or copy.read_bytes() != path.read_bytes()):
        kept = next(p for i in count(1) if not (p := out / f"grades-edited-{i}.csv").exists())
        write(kept, path.read_bytes())
    content = _encode([["student", "score", "max_score", "status"], *rows])
    write(path, content)
    write(copy, content)
    return kept
