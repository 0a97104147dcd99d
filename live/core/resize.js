// Bicubic resizing that averages when it shrinks, like the library's load_image.

/** @import { Picture, Pixels, Shape } from "./pixels.js" */
import { clip } from "./pixels.js";

/** The shape whose longer side has this length. @param {Shape} shape @param {number} size @returns {Shape} */
export function fitted(shape, size) {
  const [rows, columns] = shape.map((side) =>
    Math.max(1, Math.round((side * size) / Math.max(...shape))),
  );
  return [rows, columns];
}

/**
 * @param {Picture} picture
 * @param {number | Shape} size A shape, or the longer side of one with the same proportions.
 * @returns {Picture}
 */
export function resize({ shape, pixels }, size) {
  const [rows, columns] = typeof size === "number" ? fitted(shape, size) : size;
  const turned = resampleRows(pixels, shape[1], columns);
  return { shape: [rows, columns], pixels: clip(resampleRows(turned, shape[0], rows)) };
}

/** Keys's cubic kernel. @param {number} x At least 0. */
function cubic(x) {
  return x < 1 ? (1.5 * x - 2.5) * x * x + 1 : x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0;
}

/**
 * Resample every row, and write it as a column.
 * @param {Pixels} pixels @param {number} from @param {number} to
 */
export function resampleRows(pixels, from, to) {
  const count = pixels.length / from,
    stretch = Math.max(from / to, 1),
    result = new Float64Array(count * to);
  for (let j = 0; j < to; j++) {
    const centre = ((j + 0.5) * from) / to;
    const first = Math.max(Math.round(centre - 2 * stretch), 0);
    const length = Math.min(Math.round(centre + 2 * stretch), from) - first;
    const weights = Float64Array.from({ length }, (_, k) =>
      cubic(Math.abs(first + k + 0.5 - centre) / stretch),
    );
    const total = weights.reduce((a, b) => a + b);
    for (let i = 0; i < count; i++) {
      let sum = 0;
      for (let k = 0; k < length; k++) sum += weights[k] * pixels[i * from + first + k];
      result[j * count + i] = sum / total;
    }
  }
  return result;
}
