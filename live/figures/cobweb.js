// Chapter 3: the cobweb of the feedback map, and beside it the same guesses against their steps.

/** @import { Drawing } from "./figure.js" */
import { Chart, fixed, range } from "../page/chart.js";
import { feedback } from "./numbers.js";

const STEPS = 30;

/** @param {SVGSVGElement} svg @param {number} width @param {number} height @param {(name: string) => number} value @returns {Drawing} */
export function drawCobweb(svg, width, height, value) {
  const [step, start, target] = ["step", "start", "target"].map(value),
    t = feedback(step, target),
    path = [start];
  for (let i = 0; i < STEPS; i++) path.push(t(path[i]));

  // The scale along the bottom is fixed, so that a handle stays under the finger.
  const across = [-3, 3],
    reach = Math.max(3, ...path.map(Math.abs)),
    up = [-reach, reach];
  const edge = Math.min(0.68 * width, height + 10),
    ticks = range(-Math.floor(reach), reach).filter((tick) => reach < 5 || tick % 2 === 0);
  const web = new Chart(svg, [26, 26, edge, height - 40], across, up);
  const trace = new Chart(svg, [edge + 18, 26, width - 8, height - 40], [0, STEPS], up);

  web.rows(ticks);
  web.columns(range(-3, 3));
  web.label("Next guess t(G)", 0, 13, "start", "ds-title");
  web.label("guess G", web.x(0), height - 4, "middle", "ds-title");
  web.line(
    [
      [-3, -3],
      [3, 3],
    ],
    "ds-before",
  );
  web.graph(t, "ds-truth");
  const corners = path.slice(1).flatMap((next, i) => [
    [path[i], next],
    [next, next],
  ]);
  const inside = (/** @type {number} */ x) => Math.min(Math.max(x, -3.1), 3.1);
  web.line(
    [[start, start], ...corners].map(([x, y]) => [inside(x), y]),
    "ds-now ds-thin",
  );

  trace.rows(ticks, () => "");
  trace.columns(range(0, STEPS, width < 500 ? 15 : 10));
  trace.label("step", trace.x(STEPS / 2), height - 4, "middle", "ds-title");
  trace.line(
    [
      [0, target],
      [STEPS, target],
    ],
    "ds-guess ds-thin",
  );
  trace.line(
    path.map((guess, i) => [i, guess]),
    "ds-now ds-thin",
  );
  for (const [i, guess] of path.entries()) trace.dot(i, guess, "ds-now", width < 500 ? 1.5 : 2.5);

  for (const [at, kind, name] of /** @type {const} */ ([
    [target, "ds-guess", "fixed point"],
    [start, "ds-now", "start"],
  ])) {
    web.dot(at, at, `${kind} ds-halo`, 14);
    web.dot(at, at, `${kind} ds-grip`, name === "start" ? 7 : 5.5);
    web.label(
      name,
      web.x(at),
      web.y(at) + (name === "start" ? -19 : 46),
      "middle",
      `ds-inked ${kind}`,
    );
  }

  const gap = Math.abs(path[STEPS] - target),
    slope = (t(target + 1e-5) - t(target - 1e-5)) / 2e-5;
  return {
    caption:
      `The slope at the fixed point is ${fixed(slope, 2)}. ` +
      `After ${STEPS} steps the guess is ${fixed(gap, 2)} from it.`,
    shown: { step: fixed(step, 2), start: fixed(start, 2), target: fixed(target, 2) },
    numbers: { step, start, target, path, slope },
    grab: (x, y) => {
      const distance = (/** @type {number} */ at) => Math.hypot(x - web.x(at), y - web.y(at));
      return x > edge + 10 ? "" : distance(target) < distance(start) ? "target" : "start";
    },
    valueAt: (x) => web.valueAt(x),
  };
}
