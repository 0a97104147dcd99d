// Charts in SVG, drawn at the page's own scale so that their type stays legible.

/** @typedef {Record<string, string | number>} Attributes */

/** @param {Element} parent @param {string} tag @param {Attributes} attributes */
export function add(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** A number as it is printed, with a true minus. @param {number} value */
export function fixed(value, digits = 0) {
  return value
    .toFixed(digits)
    .replace(/^-(?=[0.]+$)/, "")
    .replace("-", "−");
}

/** A rectangle of an SVG, with a scale along each side. */
export class Chart {
  /**
   * @param {Element} svg
   * @param {number[]} box Its left, top, right and bottom, in pixels.
   * @param {number[]} across The values at the left and the right.
   * @param {number[]} up Those at the bottom and the top.
   */
  constructor(svg, [left, top, right, bottom], across, up) {
    this.svg = svg;
    this.left = left;
    this.top = top;
    this.right = right;
    this.bottom = bottom;
    this.across = across;
    this.up = up;
  }

  /** @param {number} value */
  x(value) {
    const [low, high] = this.across;
    return this.left + ((this.right - this.left) * (value - low)) / (high - low);
  }

  /** @param {number} value */
  y(value) {
    const [low, high] = this.up;
    return this.bottom - ((this.bottom - this.top) * (value - low)) / (high - low);
  }

  /** The value at a pixel's distance from the SVG's left. @param {number} x */
  valueAt(x) {
    const [low, high] = this.across;
    return low + ((high - low) * (x - this.left)) / (this.right - this.left);
  }

  /** @param {string} text @param {number} x @param {number} y In pixels. */
  label(text, x, y, anchor = "start", kind = "") {
    return add(this.svg, "text", { x, y, "text-anchor": anchor, class: kind }, text);
  }

  /** @param {number[][]} points @param {string} kind */
  line(points, kind) {
    const placed = points.map(([x, y]) => `${this.x(x).toFixed(1)},${this.y(y).toFixed(1)}`);
    return add(this.svg, "polyline", { points: placed.join(" "), class: kind });
  }

  /** @param {(x: number) => number} f @param {string} kind */
  graph(f, kind) {
    const [low, high] = this.across,
      grid = Array.from({ length: 241 }, (_, i) => low + ((high - low) * i) / 240);
    const points = grid.map((x) => [x, f(x)]).filter(([, y]) => y >= this.up[0] && y <= this.up[1]);
    return this.line(points, kind);
  }

  /** @param {number} x @param {number} y @param {string} kind */
  dot(x, y, kind, r = 3.5) {
    return add(this.svg, "circle", { cx: this.x(x), cy: this.y(y), r, class: kind });
  }

  /** Rule and number the heights. @param {number[]} values @param {(value: number) => string} [name] */
  rows(values, name = (value) => fixed(value)) {
    for (const value of values) {
      const y = this.y(value);
      add(this.svg, "line", { x1: this.left, x2: this.right, y1: y, y2: y });
      this.label(name(value), this.left - 7, y + 4, "end");
    }
  }

  /** Mark and number the bottom. @param {number[]} values @param {(value: number) => string} [name] */
  columns(values, name = (value) => fixed(value)) {
    for (const value of values) {
      const x = this.x(value);
      add(this.svg, "line", { x1: x, x2: x, y1: this.bottom, y2: this.bottom + 4 });
      this.label(name(value), x, this.bottom + 17, "middle");
    }
  }
}

/** @param {number} low @param {number} high */
export function range(low, high, step = 1) {
  return Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, i) => low + i * step);
}
