"""The site in dark mode, on paper, and to a screen reader."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from chapters import PAGES

pytestmark = pytest.mark.browser


def serious_faults(page):
    # The glyphs inside a formula or a figure are hidden from assistive tools, and slow to walk.
    scope = {"exclude": ["mjx-math", "svg.ds-figure > *"]}
    found = Axe().run(page, scope, {"resultTypes": ["violations"]}).response["violations"]
    return [
        (fault["id"], node["html"][:200], node["failureSummary"][-250:])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:3]
    ]


# The pages of source are all alike, so one stands for the rest.
@pytest.mark.parametrize("name", [*PAGES, "_modules/dftsign_lib/picard"])
def test_axe_finds_nothing_serious(page, site, name):
    """Light on a desktop and dark on a phone, with the solutions unfolded."""
    # Folded code looks the same everywhere and is slow to check, so one chapter stands for all.
    folded = "article details" if name.endswith("01-sampling") else "article details:not(.hide)"
    for scheme, width in (("light", 1280), ("dark", 375)):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(color_scheme=scheme)
        page.goto((site / f"{name}.html").as_uri())
        page.locator(folded).evaluate_all("all => all.forEach(d => d.open = true)")
        # Likewise, the examples in the API's first section stand for the others.
        page.locator("section ~ section div.doctest").evaluate_all(
            "all => all.forEach(example => example.remove())"
        )
        page.evaluate("window.MathJax?.startup?.promise?.then(() => document.fonts.ready)")
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        page.evaluate(  # or text that is still fading in has too little contrast
            "document.getAnimations().forEach(a => "
            "a.effect.getComputedTiming().endTime < Infinity && a.finish())"
        )
        assert page.locator("html").get_attribute("data-theme") == scheme
        faults = serious_faults(page)
        assert not faults, "\n".join(map(str, faults))


def lightness(element, part):
    colour = element.evaluate(f"e => getComputedStyle(e).{part}")
    return sum(map(float, re.findall(r"[\d.]+", colour)[:3])) / 3


def test_figures_and_prose_follow_dark_mode_but_print_in_black(page, site):
    page.emulate_media(color_scheme="dark")
    page.goto((site / "book" / "02-one-number.html").as_uri())
    figure, prose = page.locator("svg.ds-figure").first, page.locator("article p").first
    inks = [(figure.locator("text").first, "fill"), (prose, "color")]
    inks.append((figure.locator("path[style*='ds-334155']").first, "stroke"))
    assert figure.evaluate("e => getComputedStyle(e).backgroundColor") == "rgba(0, 0, 0, 0)"
    assert figure.locator("[style*='fill: var(--ds-ffffff']").count() == 0
    assert min(lightness(*ink) for ink in inks) > 180

    page.emulate_media(media="print")
    page.wait_for_function("document.documentElement.dataset.theme == 'light'")
    assert max(lightness(*ink) for ink in inks) < 80
    assert not page.locator(".ds-slider").first.is_visible()

    page.emulate_media(media="screen")
    page.wait_for_function("document.documentElement.dataset.theme == 'dark'")
