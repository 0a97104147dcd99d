"""Find each student's notebooks in a zip or a folder. Nothing is unpacked, or written."""

import io
import json
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO

import nbformat
from nbformat import NotebookNode

from book.coursework.marking.versions import role

from . import names

MB = 1_000_000
MOST_PER_FILE, MOST_PER_STUDENT, MOST_IN_ALL, MOST_FILES = 50 * MB, 200 * MB, 4000 * MB, 100_000

_CLUTTER = re.compile(r"\.(?!\.?$).*|__MACOSX|__pycache__|site-packages|Thumbs\.db|desktop\.ini")
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError),
    RuntimeError,  # a password, or an unknown compression
)


@dataclass
class File:
    """A file that has not been read yet."""

    parts: tuple[str, ...]
    size: int
    open: Callable[[], IO[bytes]]


@dataclass
class Submission:
    """All that one student handed in."""

    files: list[File] = field(default_factory=list)
    late: bool = False


def collect(path: Path) -> dict[str, Submission]:
    """Sort the files of a download by student."""
    if path.is_dir():
        files = list(_in_folder(path))
    elif not path.exists():
        raise ValueError(f"There is no zip or folder at {path}.")
    else:
        try:
            archive = zipfile.ZipFile(path)
        except _UNREADABLE as error:
            raise ValueError(
                f"{path} cannot be read as a zip ({error}). Download it again or, if it is one "
                "notebook, put it in a folder."
            ) from None
        files = _unwrap(_in_zip(archive, path.name, MOST_IN_ALL))

    usernames: dict[str, str] = {}
    for file in files:
        if names.is_receipt(file.parts[0]):
            with suppress(*_UNREADABLE), file.open() as receipt:
                usernames |= names.username(
                    file.parts[0], receipt.read(999).decode(errors="replace")
                )
    found: dict[str, Submission] = {}
    spellings: dict[str, str] = {}  # most disks cannot tell two files apart by their capitals
    for file in files:
        student, late = names.owner(file.parts, usernames)
        submission = found.setdefault(
            spellings.setdefault(student.casefold(), student), Submission()
        )
        submission.files.append(file)
        submission.late |= late
    if not found:
        raise ValueError(f"{path} holds no submissions.")
    return found


def on_disk(path: Path, parts: tuple[str, ...]) -> File:
    """Describe a file. Anything else, such as a broken link or a folder, counts as empty."""
    if path.is_file():
        return File(parts, path.stat().st_size, lambda: path.open("rb"))
    return File(parts, 0, io.BytesIO)


def _in_folder(top: Path) -> Iterator[File]:
    for child in sorted(top.iterdir()):
        if _CLUTTER.fullmatch(child.name):
            continue
        # A student's folder is listed even if it is empty.
        yield on_disk(child, (child.name, "") if child.is_dir() else (child.name,))
        for folder, inner, files in os.walk(child):
            inner[:] = sorted(name for name in inner if not _CLUTTER.fullmatch(name))
            for path in (Path(folder, n) for n in sorted(files) if not _CLUTTER.fullmatch(n)):
                yield on_disk(path, path.relative_to(top).parts)


def _in_zip(archive: zipfile.ZipFile, title: str, most: int) -> list[File]:
    entries = archive.infolist()
    if (size := sum(entry.file_size for entry in entries)) > most or len(entries) > MOST_FILES:
        raise ValueError(
            f"{title} is too large: it unpacks to {size // MB:,} MB in {len(entries):,} files, and "
            f"the limit is {most // MB:,} MB in {MOST_FILES:,}. Take out what is not a notebook"
        )
    files = []
    for entry in entries:
        name = entry.filename
        if not entry.flag_bits & 0x800:  # macOS writes UTF-8 without saying so
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        parts = tuple(part for part in re.split(r"[/\\]", name) if part not in ("", ".", ".."))
        if parts and not any(map(_CLUTTER.fullmatch, parts)):
            parts += ("",) * entry.is_dir()
            files.append(File(parts, entry.file_size, partial(archive.open, entry)))
    return files


def _unwrap(files: list[File]) -> list[File]:
    """Drop a folder that holds the whole class, as zipping a folder makes."""
    while len(tops := {file.parts[0] for file in files}) == 1 and not names.is_platforms(*tops):
        inner = [File(f.parts[1:], f.size, f.open) for f in files if any(f.parts[1:])]
        works = {f.parts[0] for f in inner if f.parts[-1].lower().endswith((".ipynb", ".zip"))}
        if len(works) < 2 and not any(map(names.is_platforms, works)):
            break
        files = inner
    return files


def notebooks(files: list[File], depth: int = 0) -> Iterator[tuple[str, NotebookNode | str]]:
    """Yield each notebook with its file's name, or in its place why it cannot be read."""
    for file in files:
        name = names.tidy("/".join(file.parts[1:] or file.parts))
        claims = name.lower().endswith((".ipynb", ".zip"))
        try:
            with file.open() as stream:
                head = stream.read(4096)
                is_zip = head.startswith(b"PK") and depth < 2
                is_json = head.translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"{")
                if not (is_zip or is_json or claims):
                    continue
                if file.size > MOST_PER_FILE:
                    limit = f"the limit is {MOST_PER_FILE // MB} MB"
                    yield name, f"{name} is too large: it has {file.size // MB:,} MB, and {limit}"
                    continue
                content = head + stream.read(MOST_PER_FILE)
            if is_zip:
                inner = _in_zip(zipfile.ZipFile(io.BytesIO(content)), "it", MOST_PER_STUDENT)
                inner = [File(("", name, *f.parts), f.size, f.open) for f in inner]
                yield from notebooks(inner, depth + 1)
            elif claims or b"cell" in content.replace(b"\0", b""):
                yield name, _parse(content)
        except (*_UNREADABLE, RecursionError) as error:
            yield name, f"{name} cannot be read: {error}"


def _parse(content: bytes) -> NotebookNode:
    """Read the cells of a notebook, forgiving whatever marking does not need."""
    if not content.strip():
        raise ValueError("it is empty")
    try:
        data = json.loads(content)  # it knows UTF-16, and a byte-order mark
    except UnicodeError:
        raise ValueError("it is damaged, or was not saved as UTF-8") from None
    except ValueError as error:
        raise ValueError(f"it is damaged, or is not a notebook ({error})") from None
    try:
        cells = [
            {
                "cell_type": str(cell["cell_type"]),
                "source": "".join(cell["source"]).encode(errors="replace").decode(),
                "metadata": {"nbgrader": {"grade_id": role(cell)}},
            }
            for cell in nbformat.from_dict(data["cells"])
        ]
    except (KeyError, TypeError, AttributeError):
        raise ValueError("it is damaged: its cells are not those of a notebook") from None
    return nbformat.from_dict({"cells": cells})
