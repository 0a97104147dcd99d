// Small helpers for the page.

/** @import { Picture } from "../core/pixels.js" */

/**
 * @template {Element} Kind
 * @param {Element} root @param {string} selector @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(root, selector, kind) {
  const element = root.querySelector(selector);
  if (element instanceof kind) return element;
  throw new Error(`The lab has no ${selector}.`);
}

/** Some colours, each packed as a canvas holds it. @param {number[][]} colours Red, green and blue. */
export function palette(colours) {
  return new Uint32Array(Uint8ClampedArray.from(colours.flatMap((rgb) => [...rgb, 255])).buffer);
}

/**
 * Fill a canvas.
 * @param {HTMLCanvasElement} canvas @param {number[]} shape
 * @param {Uint32Array} colours From `palette`. @param {Uint8ClampedArray} entries Of it, one for each pixel.
 */
export function paint(canvas, [rows, columns], colours, entries) {
  const picture = new ImageData(columns, rows),
    packed = new Uint32Array(picture.data.buffer);
  for (let i = 0; i < packed.length; i++) packed[i] = colours[entries[i]];
  Object.assign(canvas, { width: columns, height: rows });
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
  return picture;
}

/** Read a canvas that holds only greys. @param {CanvasRenderingContext2D} context @returns {Picture} */
export function greysOf(context) {
  const { width, height } = context.canvas,
    { data } = context.getImageData(0, 0, width, height);
  return {
    shape: [height, width],
    pixels: new Float64Array(width * height).map((_, i) => data[4 * i]),
  };
}

/** @param {Blob} file @param {string} name */
export function download(file, name) {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {number} milliseconds */
export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** @param {unknown} error */
export function causeOf(error) {
  return error instanceof Error ? error.message : String(error);
}
