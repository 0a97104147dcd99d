import os
import re
import subprocess
import sys

import nbformat
import pytest
from chapters import NOTEBOOKS, ROOT

import tasks


def build_toy_book(folder, view_body, **environment):
    """Build one explorer under the real configuration."""
    (folder / "book" / "_static").mkdir(parents=True)
    config = (ROOT / "_config.yml").read_text(encoding="utf-8").replace(": .\n", f": {ROOT}\n")
    (folder / "_config.yml").write_text(config, encoding="utf-8")
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/toy\n")
    code = (
        "from dftsign_lib import plots\nfrom dftsign_lib.explorers import Slider, explore\n"
        f"explore(lambda k: (plots.axes('x', 'y'), str({view_body})), k=Slider('k', [1, 0]))"
    )
    cells = [nbformat.v4.new_markdown_cell("# Toy"), nbformat.v4.new_code_cell(code)]
    metadata = nbformat.read(NOTEBOOKS[0], 4).metadata
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "book/toy.ipynb"
    )
    command = [sys.executable, *tasks.TASKS["book"][0]]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )


def test_an_error_at_any_frame_fails_the_build(tmp_path):
    build = build_toy_book(tmp_path, "1 / k")
    assert build.returncode != 0
    assert "ZeroDivisionError" in build.stdout + build.stderr


@pytest.mark.parametrize("address", ["", "https://github.com/OWNER/NAME"])
def test_launch_buttons_appear_only_with_an_address(tmp_path, address):
    build = build_toy_book(tmp_path, "k", DFTSIGN_REPOSITORY=address)
    assert build.returncode == 0, build.stdout + build.stderr
    site = tmp_path / "_build" / "html"
    page = (site / "book" / "toy.html").read_text(encoding="utf-8")
    first_cell = nbformat.read(site / "_sources/book/toy.ipynb", 4).cells[0].source
    if address:
        assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/toy.ipynb" in page
        assert "google.com/github/OWNER/NAME/blob/gh-pages/_sources/book/toy.ipynb" in page
        assert f"git+{address}" in first_cell
    else:
        assert not re.search(r'href="https://(github|mybinder|colab)', page)
        assert first_cell == "# Toy"
