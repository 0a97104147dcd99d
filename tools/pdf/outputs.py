"""A code cell's outputs on paper: printed text, tables, figures, and an explorer's frames."""

import base64
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode
from PIL import Image

from .pieces import Unprintable, call

_SVG = re.compile(r'<svg class="ds-figure".*?</svg>', re.DOTALL)  # not those stored as JSON
_PIXELS = 600  # some viewers blur a picture that they have to enlarge


def _enlarged(address: re.Match[str]) -> str:
    picture, file = Image.open(io.BytesIO(base64.b64decode(address[1]))), io.BytesIO()
    factor = max(1, _PIXELS // max(picture.size))
    size = (factor * picture.width, factor * picture.height)
    picture.resize(size, Image.Resampling.NEAREST).save(file, "PNG", compress_level=1)
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"


def _frame(svg: str, caption: str, *setting: tuple[str, str]) -> dict[str, Any]:
    """Do for a figure what the site's style sheet does. ``book.typ`` sizes its type."""
    width, height = map(float, re.findall(r'viewBox="0 0 (\S+) (\S+?)"', svg)[0])
    svg = re.sub(r"data:image/webp;base64,([\w+/=]+)", _enlarged, svg)
    svg = re.sub(r"var\(--ds-\w+,(#\w+)\)", r"\1", svg)
    style = 'font-family="DejaVu Sans" stroke-linejoin="round" xml:space="preserve"'
    svg = svg.replace("<svg ", f'<svg xmlns="http://www.w3.org/2000/svg" {style} ', 1)
    return {"svg": svg, "aspect": height / width, "caption": caption, "setting": setting}


def _controls(form: Tag) -> Iterator[tuple[str, list[str]]]:
    for control in form.find_all(recursive=False):
        label, *choices = (span.text for span in control.select("span"))
        yield label, choices or json.loads(str(control.select("input")[0]["data-names"]))


def _chosen(explorer: Tag, start: list[str], wanted: list[str]) -> Iterator[dict[str, Any]]:
    if len(wanted) > 2:
        raise Unprintable(f"an explorer has room for two frames, not {len(wanted)}")
    if not wanted:
        yield _frame(start[0], start[1])
    controls = list(_controls(explorer.select("form")[0]))
    stored = json.loads(explorer.select("script")[0].text)
    for values in wanted:
        try:
            pairs = list(zip(controls, str(values).split(" | "), strict=True))
            key = ",".join(str(names.index(value)) for (_, names), value in pairs)
        except ValueError:
            raise Unprintable(f"the explorer has no frame {values!r}; it has {controls}") from None
        svg, caption = stored.get(key, start)
        yield _frame(svg, caption, *((label, value) for (label, _), value in pairs))


def _figure(frames: list[dict[str, Any]]) -> str:
    """Caption the frames together, saying once what they both say."""
    each = [re.split(r"(?<=\.) (?=[A-Z*†‡])", frame["caption"]) for frame in frames]
    shared = [sentence for sentence in each[0] if sentence in each[-1]]
    own = [" ".join(s for s in sentences if s not in shared) for sentences in each]
    parts = [f"({letter})\N{NO-BREAK SPACE}{s}" for letter, s in zip("ab", own, strict=False) if s]
    return call("plate", frames, " ".join(parts + shared))


def _html(markup: str, frames: list[str]) -> Iterator[str]:
    pictures = iter(_SVG.findall(markup))  # as written: an HTML parser would change their case
    for part in BeautifulSoup(_SVG.sub("", markup), "html.parser").find_all(recursive=False):
        caption = "".join(tag.text for tag in part.select("figcaption, caption"))
        match part.name, part.get_attribute_list("class"):
            case "figure", ["ds-plot"]:
                yield _figure([_frame(next(pictures), caption)])
            case "figure", ["ds-explorer"]:
                yield _figure(list(_chosen(part, [next(pictures), caption], frames)))
            case "table", ["dataframe"]:
                rows = [row.select("th, td") for row in part.select("tr")]
                yield call("scores", [[(c.text, bool(c.strong)) for c in r] for r in rows], caption)
            case "p", _:
                yield call("par", part.text)
            case _:
                raise Unprintable(f"the output <{part.name}> has no form on paper")


def outputs(cell: NotebookNode) -> Iterator[str]:
    """Yield the Typst for each of a cell's outputs."""
    for output in cell.outputs:
        data = output.get("data", {"text/plain": output.get("text", "")})
        if "text/html" in data:
            yield from _html(data["text/html"], cell.metadata.get("frames", []))
        elif set(data) == {"text/plain"}:
            yield call("printed", data["text/plain"].rstrip())
        else:
            raise Unprintable(f"an output of the kind {', '.join(data)} has no form on paper")
