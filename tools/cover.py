"""Draw the README's picture, and the one that a shared link shows: python -m tools.cover."""

import io
from pathlib import Path

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont
from scipy import stats

import dftsign_lib as ds
from dftsign_lib import display, plots


def card(cover: bytes) -> Image.Image:
    """Set the cover under the book's title, in the shape that link previews have."""
    picture, page = Image.open(io.BytesIO(cover)), Image.new("L", (1200, 630), "white")
    page.paste(picture, ((page.width - picture.width) // 2, page.height - picture.height - 20))
    font = ImageFont.truetype(str(font_manager.findfont("DejaVu Sans:bold")), 72)
    ImageDraw.Draw(page).text((page.width / 2, 92), "Images from Signs", "black", font, "mm")
    return page


if __name__ == "__main__":
    image = ds.load_image("camera", size=128)
    recording = ds.record(image, n=2048, noise=stats.norm(scale=1280), seed=0)
    panels = plots.there_and_back(image, recording.real, ds.algorithm1(recording).image)
    root, cover = Path(__file__).parent.parent, display.to_png(plots.pictures(panels))
    (root / "docs" / "cover.png").write_bytes(cover)
    card(cover).save(root / "book" / "_static" / "card.png", optimize=True)
