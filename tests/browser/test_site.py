import re
import subprocess
import sys
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from chapters import NOTEBOOKS, ROOT

import tasks

pytestmark = pytest.mark.browser
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())


@pytest.fixture(scope="module")
def site(chromium):
    """The built site, rebuilt first if any of its sources is newer."""
    folder = ROOT / "_build" / "html"
    patterns = (
        "_*.yml",
        "book/*.*",
        "book/_static/*",
        "docs/*",
        "dftsign_lib/**/*.py",
        "tools/*.py",
    )
    newest = max(path.stat().st_mtime for pattern in patterns for path in ROOT.glob(pattern))
    finished = folder / "book" / "assignments" / "3-rate.zip"  # the last file that a build writes
    if not finished.exists() or finished.stat().st_mtime < newest:
        subprocess.run([sys.executable, *tasks.TASKS["book"][0]], cwd=ROOT, check=True)
    return folder


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, name):
    path = site / f"{name}.html"
    assert path.stat().st_size < 3e6
    page.goto(path.as_uri())

    if formulas := page.locator("article .math").count():
        page.wait_for_function(
            f"document.querySelectorAll('.math mjx-container').length == {formulas}"
        )
    assert page.locator("mjx-merror, article img:not([alt]), article .stderr").count() == 0
    prose = " ".join(page.locator("article p").all_inner_texts())
    assert not re.search(r"\$|\*\*|\\[a-z]+", prose)
    for link in page.locator("article a[href]").evaluate_all("links => links.map(a => a.href)"):
        if link.startswith("file:"):
            assert site.joinpath(url2pathname(urlparse(link).path)).exists()

    explorers = page.locator("figure.ds-explorer").all()
    assert explorers or not any(notebook.stem in name for notebook in NOTEBOOKS)
    for explorer in explorers:
        for slider in explorer.get_by_role("slider").all():
            assert slider.get_attribute("aria-label")
            others = page.locator("figure.ds-explorer figcaption").all_inner_texts()
            others.remove(explorer.locator("figcaption").inner_text())
            slider.press("Home")
            pictures = []
            for _ in range(positions := int(slider.get_attribute("max")) + 1):
                pictures.append(
                    explorer.locator("img").evaluate("i => i.decode().then(() => i.src)")
                )
                slider.press("ArrowRight")
            assert len(set(pictures)) == positions
            assert set(others) <= set(
                page.locator("figure.ds-explorer figcaption").all_inner_texts()
            )

    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    overflows = page.locator("article span.math").evaluate_all(
        "all => all.map(box => box.querySelector('mjx-math').offsetWidth - box.clientWidth)"
    )
    assert max(overflows, default=0) <= 2
    assert page.external == []


def test_a_phone_can_open_the_chapter_menu(page, site):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((site / "index.html").as_uri())
    page.locator(".header-article-item .primary-toggle").click()
    page.locator(".bd-sidebar-primary").get_by_text("The MSE bounds").click()
    page.wait_for_url("**/05-bounds.html")
    assert "The MSE bounds" in page.title()


def test_long_equations_shrink_to_fit_a_phone(page, site):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((site / "book" / "06-fast-solver.html").as_uri())
    page.wait_for_function("document.querySelector('div.math').style.fontSize")
    page.evaluate("document.fonts.ready")
    boxes = page.locator("div.math").evaluate_all(
        "all => all.map(box => [box.scrollWidth - box.clientWidth, box.style.fontSize])"
    )
    assert max(spill for spill, _ in boxes) <= 1
    assert len({size for _, size in boxes}) > 1


def test_punctuation_stays_with_its_formula(page, site):
    page.goto((site / "book" / "01-sampling.html").as_uri())
    following = page.locator("article span.math").evaluate_all(
        "all => all.map(formula => "
        "[formula.nextSibling?.textContent, getComputedStyle(formula.parentNode).whiteSpace])"
    )
    assert {wrap for text, wrap in following if text and text[0] in ",."} == {"nowrap"}


def test_dark_mode_keeps_figures_white_and_unframed(page, site):
    page.emulate_media(color_scheme="dark")
    page.goto((site / "index.html").as_uri())
    style = page.locator("img.ds-figure").first.evaluate(
        "i => { const s = getComputedStyle(i); return [s.backgroundColor, s.padding, s.filter] }"
    )
    assert page.locator("html").get_attribute("data-theme") == "dark"
    assert style == ["rgb(255, 255, 255)", "0px", "none"]


def test_the_site_holds_no_solutions(site):
    assert len(list(site.glob("book/assignments/*.zip"))) == 3
    for path in site.rglob("*.*"):
        if path.suffix in (".html", ".ipynb", ".md", ".txt") or path.name == "searchindex.js":
            assert not re.search(rb"BEGIN (SOLUTION|HIDDEN)", path.read_bytes())
