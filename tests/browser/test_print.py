"""The whole book as a PDF, made from the built site's cache. No browser is used."""

import re
import shutil
import subprocess
import sys

import nbformat
import pypdfium2
import pytest
from chapters import CHAPTERS, NOTEBOOKS, ROOT
from pypdfium2 import raw

from tools.pdf.__main__ import NAME

pytestmark = pytest.mark.browser

CELLS = [cell for path in NOTEBOOKS for cell in nbformat.read(path, 4).cells]
PROSE = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
FRONT = 4  # the title and the contents


@pytest.fixture(scope="module")
def folder(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "book").mkdir()
    for page in ("00-welcome.html", "instructors.html"):
        shutil.copy(site / "book" / page, folder / "book")
    subprocess.run([sys.executable, "-m", "tools.pdf", folder], cwd=ROOT, check=True)
    return folder


@pytest.fixture(scope="module")
def pdf(folder):
    return pypdfium2.PdfDocument(folder / NAME)


@pytest.fixture(scope="module")
def pages(pdf):
    return [page.get_textpage().get_text_bounded().replace("\xa0", " ") for page in pdf]


@pytest.fixture(scope="module")
def starts(pdf):
    marks = pdf.get_toc()
    return {mark.get_title(): mark.get_dest().get_index() for mark in marks if mark.level < 2}


def test_the_site_links_to_it_only_when_it_is_there(site, folder):
    for page in folder.glob("book/*.html"):
        assert f'href="../{NAME}"' in page.read_text(encoding="utf-8")
        assert (NAME in (site / "book" / page.name).read_text(encoding="utf-8")) == (
            site / NAME
        ).exists()


def test_chapters_have_bookmarks_page_numbers_and_running_heads(pages, starts):
    for number, path in enumerate(CHAPTERS[1:], 1):
        title = nbformat.read(path, 4).cells[0].source.splitlines()[0].partition(". ")[2]
        first = starts[f"{number} {title}"]
        assert re.search(rf"Chapter {number}\s+{title}", pages[first])
        assert f"{number}. {title}" in pages[first + 1]
        assert pages[first].split()[-1] == str(first - FRONT + 1)
        assert re.search(rf"{title}[ .]*{first - FRONT + 1}\b", "".join(pages[:FRONT]))


def test_the_sites_numbers_are_there_and_solutions_are_at_the_back(pages, starts):
    back = starts["Solutions to the exercises"]
    body, solutions = "\n".join(pages[:back]), "\n".join(pages[back:])
    for name in re.findall(r"> \*\*((?:Lemma|Theorem|Exercise) [\d.]+ \()", PROSE):
        assert name in body
    for number in re.findall(r"\\tag\{(.*?)\}", PROSE):
        assert f"({number})" in body
    exercises = re.findall(r"> \*\*(Exercise [\d.]+) ", PROSE)
    found = re.findall(r"(Exercise [\d.]+) \(page (\d+)\)", solutions)
    assert [name for name, _ in found] == exercises
    for name, page in found:
        assert f"{name} (" in pages[int(page) + FRONT - 1]
    assert ("For the black image." in body, "For the black image." in solutions) == (False, True)


def test_every_reference_leads_to_its_target(pdf, pages):
    followed = 0
    for page in pdf:
        text = page.get_textpage()
        for index in range(raw.FPDFPage_GetAnnotCount(page)):
            note, box = raw.FPDFPage_GetAnnot(page, index), raw.FS_RECTF()
            raw.FPDFAnnot_GetRect(note, box)
            words = text.get_text_bounded(box.left + 1, box.bottom + 1, box.right - 1, box.top - 3)
            target = raw.FPDFLink_GetDest(pdf, raw.FPDFAnnot_GetLink(note))
            raw.FPDFPage_CloseAnnot(note)
            if named := re.search(r"(Lemma|Theorem)\s\d+\.\d+", words):
                followed += 1
                name = named[0].replace("\xa0", " ")
                assert f"{name} (" in pages[raw.FPDFDest_GetDestPageIndex(pdf, target)]
    printed = re.sub(r"(?s)<!--.*?-->", "", PROSE)
    assert followed >= len(re.findall(r"(?<!\*)(?:Lemma|Theorem) \d+\.\d+", printed))
    book = " ".join(" ".join(pages).split())
    assert "contraction, contraction mapping, contraction factor. A map" in book
    (entry,) = set(re.findall(r"Kumar and Prabhakaran (\[\d+\])", book))
    assert f"{entry} A. Kumar and V. M. Prabhakaran" in book


def test_code_is_whole_and_nothing_is_raw_or_asks_for_a_mouse(pages, starts):
    book = "\n".join(pages)
    lines = {"".join(line.split()) for line in book.splitlines()}
    for cell in CELLS:
        if cell.cell_type == "code" and not cell.metadata.get("tags"):
            assert {"".join(line.split()) for line in cell.source.splitlines() if line} <= lines
    assert not re.findall(r".*(?:\B\\[a-z]{2}|\$|<!--|</|\]\(http|\[Explorer|\[Figure).*", book)
    chapters = "\n".join(pages[starts["The method"] : starts["Teaching"]])
    mouse = r".*\b(?:[Ss]lider?|Drag|[Cc]lick|explorers?|[Ss]tep through)\b.*"
    assert not re.findall(mouse, chapters)
    assert len(re.findall(r"Figure \d+\.\d+\. ", book)) >= "".join(
        cell.source for cell in CELLS if cell.cell_type == "code"
    ).count("explore(")
