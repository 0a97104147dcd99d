"""The figures that Chapters 2 and 3 draw in the page, against SciPy."""

import numpy as np
import pytest
from scipy import stats

pytestmark = pytest.mark.browser


def figure_on(page, site, name):
    page.goto((site / "book" / f"{name}.html").as_uri())
    root = page.locator("[data-live-figure]")
    root.evaluate("root => root.addEventListener('frame', e => root.frame = e.detail)")
    assert root.locator("script").count() == 0  # no stored frames
    return root


def numbers(root, **sliders):
    for name, value in sliders.items():
        root.locator(f"[name={name}]").fill(str(value))
    return root.evaluate("root => root.frame")


def test_the_signs_and_their_estimate(page, site):
    root = figure_on(page, site, "02-one-number")
    for z, sigma, count in [(1, 0, 2), (-0.37, 0.5, 3.2), (2.5, -1, 1), (0.8, -0.4, 1.5)]:
        seen = numbers(root, z=z, sigma=sigma, count=count)
        law, k = stats.norm(scale=seen["sigma"]), seen["count"]
        estimates = np.clip(law.ppf(np.arange(k + 1) / k), -4, 4)
        assert stats.kstest(np.subtract(seen["values"], z), law.cdf).pvalue > 1e-3
        assert seen["estimate"] == pytest.approx(estimates[np.sum(np.greater(seen["values"], 0))])
        mse = stats.binom.pmf(np.arange(k + 1), k, law.cdf(z)) @ (estimates - z) ** 2
        assert seen["error"] == pytest.approx(np.sqrt(mse))
    root.locator("svg").click(position={"x": 120, "y": 60})
    assert numbers(root)["z"] < -2


def test_the_cobweb(page, site):
    root, law = figure_on(page, site, "03-contraction"), stats.norm()
    for step, start, target in [(1.9, 2.2, 0.3), (0.23, -1.5, 1), (2.71, 1, -0.2)]:
        path = [start]
        for _ in range(30):
            path.append(path[-1] + step / law.pdf(0) * (law.cdf(target) - law.cdf(path[-1])))
        seen = numbers(root, step=step, start=start, target=target)
        assert seen["path"] == pytest.approx(path, abs=1e-8)
        assert seen["slope"] == pytest.approx(1 - step * law.pdf(target) / law.pdf(0), abs=1e-6)
    root.locator("circle.ds-now.ds-grip").hover()
    page.mouse.down()
    page.mouse.move(1279, 300)
    assert numbers(root)["start"] == 2.5
