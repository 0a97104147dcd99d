"""Driving the lab in the page, as a reader would."""

import io

import numpy as np
from PIL import Image

import dftsign_lib as ds

SLIDERS = {
    "size": "Size M",
    "ratio": "Oversampling N/M",
    "level": "Noise σ/M",
    "dither": "Dither σ/M",
    "lost": "Lost at random %",
    "brush": "Brush width, in lobes",
    "gamma": "Step size γ × peak density",
}


def encoded(pixels, kind="PNG", **options):
    file = io.BytesIO()
    Image.fromarray(np.asarray(pixels, np.uint8)).save(file, kind, **options)
    return file.getvalue()


class Lab:
    def __init__(self, page, address, folder):
        self.page, self.folder, self.errors = page, folder, []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        # A short first run can end before the page is handed back, so listen from the start.
        page.add_init_script("addEventListener('frame', e => e.target.frame = e.detail, true)")
        page.goto(address)
        self.root = page.locator("[data-live-lab]")
        self.root.locator("details").evaluate_all("all => all.forEach(d => d.open = true)")

    @property
    def state(self):
        return self.root.get_attribute("data-state")

    @property
    def report(self):
        return self.root.get_by_role("status").inner_text()

    @property
    def steps(self):
        return self.root.evaluate("root => root.frame.steps")

    @property
    def image(self):
        """The reconstruction, before it is rounded for the screen."""
        pixels, shape = self.root.evaluate("root => [[...root.frame.image], root.frame.shape]")
        return np.reshape(pixels, shape)

    def wait(self, state="done"):
        self.page.wait_for_selector("[data-live-lab]:not([data-state=running])", timeout=120_000)
        assert self.state == state, self.report
        return self

    def set(self, *choices, **sliders):
        for choice in choices:
            self.root.get_by_role("radio", name=choice, exact=True).check()
        for name, value in sliders.items():
            slider = self.root.get_by_role("slider", name=SLIDERS[name])
            slider.fill(str(slider.get_attribute("data-values").split().index(str(value))))
        return self

    def follow(self, settings):
        """Follow a link that sets the lab."""
        self.page.evaluate("hash => { location.hash = hash }", settings)
        return self

    def drag(self, selector, *places):
        """Drag through some places, given in shares of an element's width and height."""
        self.root.locator(selector).hover()
        box, mouse = self.root.locator(selector).bounding_box(), self.page.mouse
        for i, (x, y) in enumerate(places):
            mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
            if not i:
                mouse.down()
        mouse.up()
        return self

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()
        return self

    def open(self, content, name="file"):
        if isinstance(content, ds.Recording):
            content.save(self.folder / "made.dftsign")
            content = (self.folder / "made.dftsign").read_bytes()
        (self.folder / name).write_bytes(content)
        self.root.locator("input[type=file]").set_input_files(self.folder / name)
        return self

    def save(self, what):
        with self.page.expect_download() as saved:
            self.press(f"Save {what}")
        saved.value.save_as(path := self.folder / saved.value.suggested_filename)
        return path

    def panel(self, name):
        """The red channel of a panel."""
        pixels, shape = self.root.locator(f"[data-panel={name}]").evaluate(
            "c => [[...c.getContext('2d').getImageData(0, 0, c.width, c.height).data], "
            "[c.height, c.width, 4]]"
        )
        return np.reshape(pixels, shape)[..., 0]
