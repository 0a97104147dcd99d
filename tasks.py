"""Set up, build, test and open the book. Needs only Python 3.11 or later.

python tasks.py book               build the site in _build/html
python tasks.py test               run pytest, then nbval on every chapter
python tasks.py lab                open the notebooks in JupyterLab
python tasks.py refresh [FILE...]  re-execute and tidy the chapters
python tasks.py lint               run ruff and mypy
python tasks.py bench [PART...]    time the solvers
python tasks.py assignments [DIR]  write the student versions of the coursework
python tasks.py mystery WORD       make a new mystery recording for assignment 3
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
BUILD = ["-c", "from jupyter_book.cli.main import main; main()", "build", ".", "--all"]
PYTEST = ["-m", "pytest", "-n", "2", "--dist", "loadfile"]  # a notebook's cells share one kernel

# The arguments for the environment's Python. Extra words go to a task's last command.
TASKS = {
    "book": [[*BUILD, "--warningiserror", "--nitpick", "--keep-going"]],
    "test": [PYTEST, [*PYTEST, "--nbval", "book", "--ignore=book/coursework"]],
    "lab": [["-m", "jupyterlab", "book"]],
    "refresh": [["-m", "tools.refresh"]],
    "lint": [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
    "bench": [["-m", "benchmarks.speed"]],
    "assignments": [["-m", "tools.coursework"]],
    "mystery": [["-m", "tools.mystery"]],
}


def python(*arguments: str) -> None:
    """Run the environment's Python as if activated, and stop if it fails."""
    path = str(BIN) + os.pathsep + os.environ.get("PATH", "")
    environment = os.environ | {"PATH": path, "PYTHONUTF8": "1"}
    if code := subprocess.call([str(BIN / "python"), *arguments], cwd=ROOT, env=environment):
        sys.exit(code)


def set_up() -> None:
    """Create .venv and install the pinned packages, unless that is already done."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    wanted, stamp = hashlib.sha256(recipe + bytes(ROOT)).hexdigest(), VENV / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; the first time takes a few minutes.", flush=True)
    if Path(sys.prefix).resolve() != VENV and subprocess.call([sys.executable, "-m", "venv", VENV]):
        sys.exit("Could not create .venv. On Debian and Ubuntu, install the package python3-venv.")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    python(*install, "-r", "requirements.txt")
    python(*install, "--no-deps", "--no-build-isolation", "-e", ".")
    stamp.write_text(wanted)


def main() -> None:
    """Run the task named on the command line."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before anything is installed)
        sys.exit("The book needs Python 3.11 or later; this is " + sys.version.split()[0] + ".")
    task, *extra = sys.argv[1:] or [""]
    if task not in TASKS:
        print(__doc__)
        sys.exit(0 if task in ("-h", "--help") else 2)
    set_up()
    *first, last = TASKS[task]
    for command in first:
        python(*command)
    python(*last, *extra)
    if task == "book":
        print("Open the book at", (ROOT / "_build" / "html" / "index.html").as_uri())


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
