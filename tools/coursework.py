"""Write the student versions of the assignments, without solutions or hidden checks."""

import shutil
import sys
import zipfile
from pathlib import Path

import nbformat

SOURCE = Path(__file__).parent.parent / "book" / "coursework" / "source"


def student_version(path: Path) -> nbformat.NotebookNode:
    """Apply the steps of ``nbgrader generate_assignment`` that need no gradebook."""
    from nbgrader import preprocessors as steps

    notebook = nbformat.read(path, 4)
    for step in (
        steps.LockCells,
        steps.ClearSolutions,
        steps.ClearOutput,
        steps.ClearHiddenTests,
        steps.ComputeChecksums,
        steps.CheckCellMetadata,
    ):
        notebook, _ = step().preprocess(notebook, {})
    return notebook


def release(target: Path, source: Path = SOURCE) -> None:
    """Write a folder and a zip file for each assignment, replacing files of the same names."""
    if target.resolve().is_relative_to(source.resolve()):
        raise ValueError(f"{target} holds the solutions; choose another folder.")
    for assignment in sorted(path.parent for path in source.glob("[!.]*/*.ipynb")):
        folder = target / assignment.name
        folder.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(target / f"{assignment.name}.zip", "w") as archive:
            for file in sorted([*assignment.glob("*.ipynb"), *assignment.glob("*.dftsign")]):
                if file.suffix == ".ipynb":
                    nbformat.write(student_version(file), folder / file.name)
                else:
                    shutil.copyfile(file, folder / file.name)
                archive.write(folder / file.name, f"{assignment.name}/{file.name}")


if __name__ == "__main__":
    destination = Path(sys.argv[1] if sys.argv[1:] else "_build/assignments")
    try:
        release(destination)
    except (OSError, ValueError) as problem:
        sys.exit(str(problem))
    print("The student versions are in", destination.resolve())
