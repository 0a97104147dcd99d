"""Whose file is it? The names that Canvas, Moodle and Blackboard give, and safe names of ours."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from pathlib import PurePosixPath

_MOODLE = re.compile(r"(?P<name>.*?)_(?P<number>\d+)_assignsubmission_")
_BLACKBOARD = re.compile(r"(?P<start>.+?_(?P<name>[^_]+))_[^\W\d_]+_\d{4}(-\d\d){5}(?=_|\.txt$)")
_CANVAS = re.compile(
    r"(?P<name>.*?)_(?P<late>late_)?(?P<number>\d+)_(\d+_|(text|link)\.html$)", re.IGNORECASE
)
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def tidy(name: str) -> str:
    """Return a name as one line, with its accents composed, as macOS does not leave them."""
    name = unicodedata.normalize("NFC", name.encode(errors="replace").decode())
    return " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in name).split())


def is_receipt(name: str) -> bool:
    """Tell whether this is the text file that Blackboard adds to each attempt."""
    found = _BLACKBOARD.match(name)
    return bool(found and name == found[0] + ".txt")


def username(name: str, receipt: str) -> dict[str, str]:
    """Read a username from Blackboard's receipt. In a file's name, underscores are ambiguous."""
    found, said = _BLACKBOARD.match(name), re.match(r".*\((.+)\)\s*$", receipt.split("\n")[0])
    return {found["start"]: said[1]} if found and said and found["start"].endswith(said[1]) else {}


def owner(parts: tuple[str, ...], usernames: Mapping[str, str]) -> tuple[str, bool]:
    """Return the student to whom a path belongs, and whether its name says that it was late.

    The platform's number is kept, since two students can share a name.
    """
    first = parts[0]
    if found := _MOODLE.match(first):
        return tidy(f"{found['name']} ({found['number']})"), False
    if found := _BLACKBOARD.match(first):
        return tidy(usernames.get(found["start"], found["name"])), False
    if len(parts) == 1 and (found := _CANVAS.match(first)):
        return tidy(f"{found['name']} ({found['number']})"), bool(found["late"])
    if len(parts) == 1:
        first = re.sub(r"\.ipynb$", "", PurePosixPath(first).stem)
    return tidy(first) or "unnamed", False


def is_platforms(name: str) -> bool:
    """Tell whether a folder's name is one that Moodle gives to a student."""
    return bool(_MOODLE.match(name))


def file_name(student: str) -> str:
    """Return a name for a student's files that is safe on any system, and is no one else's."""
    safe = re.sub(r"[^\w ().,@'-]", "_", student).strip(" .")[:50]
    if safe == student and not _WINDOWS_DEVICES.match(safe):
        return safe
    return f"_{safe}-{hashlib.sha256(student.encode()).hexdigest()[:8]}"
