"""Make a new mystery recording for assignment 3, and put its answer in the solution."""

import re
import sys
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import dftsign_lib as ds

from .coursework import SOURCE

SHAPE = (20, 96)
ANSWER = re.compile(r'^(secret_word|answer) = "[A-Z0-9]*"', flags=re.MULTILINE)


def make_mystery(word: str, folder: Path = SOURCE / "3-rate", seed: int | None = None) -> None:
    """Record a picture of ``word``. The noise is fresh unless a seed is given."""
    word = word.upper()
    if not re.fullmatch(r"[A-Z0-9]{3,8}", word):
        raise ValueError(f"The word must be 3 to 8 letters A to Z or digits, not {word!r}.")
    path = folder / "rate.ipynb"
    notebook = nbformat.read(path, 4)
    changes = 0
    for cell in notebook.cells:
        cell.source, count = ANSWER.subn(rf'\1 = "{word}"', cell.source)
        changes += count
    if changes != 2:
        raise ValueError(f"{path} must set secret_word once and answer once; nothing was changed.")

    fonts = (ImageFont.load_default(size) for size in range(18, 8, -1))
    font = next(font for font in fonts if font.getlength(word) <= SHAPE[1] - 4)
    picture = Image.new("L", SHAPE[::-1], 40)
    ImageDraw.Draw(picture).text((SHAPE[1] / 2, SHAPE[0] / 2), word, 215, font, anchor="mm")
    noise = ds.noise_law("Laplace", 1500)
    ds.record(np.asarray(picture), 384, 2, noise=noise, seed=seed).save(folder / "mystery.dftsign")
    nbformat.write(notebook, path)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python tasks.py mystery WORD")
    try:
        make_mystery(sys.argv[1])
    except ValueError as problem:
        sys.exit(str(problem))
    print("Made a new recording and answer. Now release assignment 3 again.")
