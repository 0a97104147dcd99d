// Chapter 2: noisy copies of a number, the share that are positive, and the estimate.

/** @import { Drawing } from "./figure.js" */
import { Chart, fixed, range } from "../page/chart.js";
import { clamp } from "../page/drag.js";
import { BOUND, cdf, draws, estimate, rmsError } from "./numbers.js";

const OTHERS = 30; // experiments drawn faintly

/** @param {SVGSVGElement} svg @param {number} width @param {number} height @param {(name: string) => number} value @returns {Drawing} */
export function drawSigns(svg, width, height, value) {
  // Two of the sliders hold logarithms.
  const z = value("z"),
    sigma = Number((10 ** value("sigma")).toPrecision(2)),
    count = Math.round(10 ** value("count"));
  const [first, ...others] = range(0, OTHERS).map((i) => {
    const values = draws(value("seed") * (OTHERS + 1) + i, count).map((w) => z + sigma * w);
    const positive = values.filter((each) => each > 0).length;
    return { values, positive, share: positive / count, guess: estimate(positive / count, sigma) };
  });
  const { values, positive, share, guess } = first,
    error = rmsError(z, sigma, count);

  const across = [-BOUND, BOUND],
    split = 0.34 * height;
  const cloud = new Chart(svg, [34, 42, width - 10, split - 12], across, [0, 1]);
  const chart = new Chart(svg, [34, split + 24, width - 10, height - 40], across, [0, 1]);

  const size = clamp(26 / Math.sqrt(count), 1.2, 3.5) * (width < 500 ? 0.8 : 1);
  for (const [i, each] of values.entries()) {
    // The golden ratio spreads the heights evenly, and keeps them as the count grows.
    cloud.dot(
      clamp(each, -BOUND, BOUND),
      (i * 0.618034) % 1,
      each > 0 ? "ds-now" : "ds-before",
      size,
    );
  }
  cloud.line(
    [
      [0, -0.12],
      [0, 1.12],
    ],
    "ds-truth ds-thin",
  );
  cloud.label(`${count - positive} negative`, cloud.left, cloud.top - 12);
  cloud.label(`${positive} positive`, cloud.right, cloud.top - 12, "end", "ds-inked ds-now");

  chart.rows([0, 0.5, 1], String);
  chart.columns(range(-BOUND, BOUND));
  for (const other of others)
    chart.line(
      [
        [-BOUND, other.share],
        [other.guess, other.share],
        [other.guess, 0],
      ],
      "ds-guess ds-echo",
    );
  chart.graph((x) => cdf(x / sigma), "ds-truth");
  chart.line(
    [
      [z, 0],
      [z, (chart.bottom - 14) / (chart.bottom - chart.top)],
    ],
    "ds-before",
  );
  chart.line(
    [
      [-BOUND, share],
      [guess, share],
      [guess, 0],
    ],
    "ds-guess",
  );
  chart.dot(guess, share, "ds-guess");
  chart.dot(guess, 0, "ds-guess ds-grip", 6);
  chart.label("Share of positive signs", 0, chart.top - 12, "start", "ds-title");
  chart.label("F", chart.right, chart.y(cdf(BOUND / sigma)) - 7, "end", "ds-inked ds-truth");
  chart.label(
    `estimate ${fixed(guess, 2)}`,
    clamp(chart.x(guess), 60, width - 55),
    height - 6,
    "middle",
    "ds-inked ds-guess",
  );

  const grip = (cloud.bottom - 14) / (cloud.bottom - cloud.top);
  cloud.dot(z, grip, "ds-truth ds-halo", 14);
  cloud.dot(z, grip, "ds-truth ds-grip", 8);
  cloud.label(
    "true z",
    cloud.x(z) + (z > 0 ? -18 : 18),
    18,
    z > 0 ? "end" : "start",
    "ds-inked ds-truth",
  );

  return {
    caption:
      `${positive} of ${count} signs are positive, so the estimate is ${fixed(guess, 2)}. ` +
      `Over all experiments, the estimates miss by ${fixed(error, 2)} RMS.`,
    shown: { z: fixed(z, 2), sigma: String(sigma), count: String(count) },
    numbers: { z, sigma, count, values, positive, estimate: guess, error },
    grab: () => "z",
    valueAt: (x) => chart.valueAt(x),
  };
}
