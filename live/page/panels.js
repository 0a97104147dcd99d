// The pictures: the result, what it is wiped against, and the signs.

/** @import { Stroke } from "../core/losses.js" */
/** @import { Pixels } from "../core/pixels.js" */
/** @import { Recording } from "../core/recording.js" */
import { SPAN } from "../core/losses.js";
import { find, paint } from "./dom.js";
import { clamp, onDrag } from "./drag.js";

const SIGNS_SHOWN = 512; // across the whole spectrum; of more, an even selection is drawn
const LOBES_SHOWN = 12; // across a detail
const ERROR_SPAN = 40; // grey levels at full colour
const TOO_DARK = [33, 102, 172],
  TOO_BRIGHT = [178, 24, 43];
const SIGN_COLOURS = [
    [22, 27, 34],
    [244, 246, 248],
  ],
  LOST = [230, 159, 0];

export class Panels {
  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.whole = !!root.querySelector(".ds-pad");
    /** The signs without the strokes that are still to be recorded. @type {ImageData | undefined} */
    this.signs = undefined;
    this.side = 1;

    const view = find(root, ".ds-view", HTMLElement),
      wipe = find(view, "input", HTMLInputElement);
    const place = () => view.style.setProperty("--wipe", `${wipe.value}%`);
    wipe.addEventListener("input", place);
    onDrag(find(view, ".ds-layers", HTMLElement), (x, _, first, { pointerType }) => {
      if (first && pointerType === "touch") return; // it may be the start of a scroll
      wipe.valueAsNumber = clamp(100 * x, 0, 100);
      place();
    });
    place();
  }

  /** @param {string} name */
  canvas(name) {
    return find(this.root, `canvas[data-panel=${name}]`, HTMLCanvasElement);
  }

  /** @param {string} name @param {number[]} shape @param {Pixels} pixels */
  grey(name, shape, pixels) {
    paint(this.canvas(name), shape, (i) => [pixels[i], pixels[i], pixels[i]]);
  }

  /** @param {Recording} recording @param {Pixels} [original] */
  showRecording({ planes: [real], missing, n, shape }, original) {
    this.side = Math.max(...shape);
    const reach = this.whole ? n : Math.min(n, Math.round((LOBES_SHOWN * n) / this.side));
    const side = this.whole ? SIGNS_SHOWN : reach;
    const k = Int32Array.from(
      { length: side },
      (_, i) => (Math.round((i / side - 0.5) * reach) + n) % n,
    );
    this.signs = paint(this.canvas("signs"), [side, side], (i) => {
      const at = k[(i / side) | 0] * n + k[i % side];
      return missing?.[0][at] ? LOST : SIGN_COLOURS[real[at]];
    });
    this.root.classList.toggle("ds-no-original", !original);
    if (original) this.grey("picture", shape, original);
  }

  /** Draw strokes and their mirror images at once, and size the brush's ring. @param {Stroke[]} strokes @param {number} brush */
  showStrokes(strokes, brush) {
    const context = this.canvas("signs").getContext("2d");
    if (!context || !this.signs || !this.whole) return;
    this.root.style.setProperty("--brush", `${(100 * brush) / this.side}%`);
    context.putImageData(this.signs, 0, 0);
    Object.assign(context, { strokeStyle: `rgb(${LOST})`, lineCap: "round", lineJoin: "round" });
    for (const scale of [SIGNS_SHOWN / SPAN, -SIGNS_SHOWN / SPAN]) {
      context.setTransform(scale, 0, 0, scale, SIGNS_SHOWN / 2, SIGNS_SHOWN / 2);
      for (const [width, ...points] of strokes) {
        context.lineWidth = (width * SPAN) / this.side;
        context.beginPath();
        context.moveTo(points[0] - 0.1, points[1]);
        for (let i = 0; i < points.length; i += 2) context.lineTo(points[i], points[i + 1]);
        context.stroke();
      }
    }
  }

  /** @param {number[]} shape @param {Pixels} image @param {Pixels} [original] */
  showResult(shape, image, original) {
    this.grey("rebuilt", shape, image);
    if (!original) return;
    paint(this.canvas("error"), shape, (i) => {
      const error = image[i] - original[i],
        depth = Math.min(Math.abs(error) / ERROR_SPAN, 1);
      return (error < 0 ? TOO_DARK : TOO_BRIGHT).map((full) => 247 + depth * (full - 247));
    });
  }

  /** Scroll the page, if any of the result is out of sight. */
  keepInView() {
    const { top, bottom } = find(this.root, ".ds-result", HTMLElement).getBoundingClientRect(),
      header = document.querySelector(".bd-header-article")?.getBoundingClientRect().bottom ?? 0;
    const move =
      top < header ? top - header : Math.min(Math.max(bottom - innerHeight, 0), top - header);
    if (Math.abs(move) > 2) scrollBy(0, move);
  }
}
