// Whether the signs pin the image down.

/** @import { Hessian } from "./hessian.js" */
/** @import { Objective } from "./objective.js" */
/** @import { Pixels } from "./pixels.js" */
import { seededRandom } from "./noise.js";
import { WHITE, dot, rms } from "./pixels.js";
import { isWeak } from "./recording.js";

/** @typedef {"converged" | "undetermined" | "hole" | "limit"} Ending */
/**
 * A long sum. It yields wherever it can be set aside.
 * @template Answer
 * @typedef {Generator<undefined, Answer>} Work
 */
/**
 * A method. It also yields its iterates, and "hole" as soon as it knows of one. It returns how it ended.
 * @typedef {Generator<Pixels | "hole" | undefined, Ending>} Steps
 */

/**
 * Whether the signs would not notice a move as large as the image itself.
 * @param {Objective} objective @param {Hessian} hessian @param {Pixels} image @param {Pixels} direction
 */
export function isFlat({ noise, recording }, hessian, image, direction) {
  const curvature = hessian.along(direction);
  const logOdds = (curvature * dot(image, image)) / (noise.peak * noise.width ** 2);
  const unnoticed = logOdds < 1e-4 || curvature < 1e-12 * hessian.diagonal;
  return unnoticed && curvature < 1e-7 * noise.peak * recording.n ** 2;
}

/**
 * Whether an image reproduces every sign under weak noise. Any multiple of it then does too.
 * @param {Objective} objective @param {Pixels} image
 * @returns {Work<boolean>}
 */
export function* isNoiseless(objective, image) {
  const { expected, seen } = yield* objective.flips(image);
  return !seen && isWeak(objective.recording, expected);
}

/** Judge an image that a solver no longer moves. @param {Objective} objective @param {Pixels} image @returns {Work<Ending>} */
export function* examine(objective, image) {
  if (yield* isNoiseless(objective, image)) return "undetermined";
  // One step of inverse iteration finds the softest direction among the pixels free to move.
  const { noise, recording } = objective,
    [gradient, hessian] = yield* objective.derivatives(image, 0, 1e-13);
  const firm = 1e-9 * noise.peak * noise.width * recording.n;
  const held = Array.from(
    image,
    (value, i) => Math.abs(gradient[i]) > firm && (value <= 0 || value >= WHITE),
  );
  if (held.every(Boolean)) return "converged";
  if (!(hessian.diagonal > 0)) return "undetermined";
  const random = seededRandom(0),
    size = rms(image);
  const [softest] = yield* hessian.solve(
    image.map((value) => value + size * (random() - 0.5)),
    held,
    1e-3,
  );
  return isFlat(objective, hessian, image, softest) ? "undetermined" : "converged";
}
