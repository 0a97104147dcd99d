// The fast solver: damped Newton steps over the box of images, as in Chapter 6.

/** @import { Hessian } from "./hessian.js" */
/** @import { Objective } from "./objective.js" */
/** @import { Pixels } from "./pixels.js" */
/** @import { Steps, Work } from "./verdict.js" */
import { WHITE, clip, dot, plus, rms } from "./pixels.js";
import { examine, isFlat, isNoiseless } from "./verdict.js";

const TOLERANCE = 0.01; // grey levels RMS in the last step, which must be undamped
const DARK = 32; // an image dimmer than this is held to a tolerance in proportion
const ROUGH = 0.15,
  FINE = 0.005; // the accuracy of an ordinary step, and of one that may be the last
const COLD = 0.1,
  WARM = 0.02, // the first damping, from black and from a good guess
  IN_A_HOLE = 1e-3, // the least, where steps without it would take for ever to solve
  RELAXATION = 0.3; // the damping shrinks by this after a good step
const HASTE = 10; // iterations of conjugate gradients; weak noise may need ten times as many
const IDLE_FALL = 0.005; // in a hole, a step that gains less log-likelihood per pixel only wanders
const LEAST_RIDGE = 1e-13; // the ridge grows while steps cannot be solved

/** @param {Objective} objective @param {Pixels} [guess] @returns {Steps} */
export function* newton(objective, guess, limit = 500, hole = false) {
  const [rows, columns] = objective.recording.shape;
  let image = guess ?? new Float64Array(rows * columns);
  let damping = guess ? WARM : COLD,
    ridge = LEAST_RIDGE,
    undamped = false;
  let [gradient, hessian] = yield* objective.derivatives(image, damping, ridge);

  for (let count = 1; count <= limit; count++) {
    if (!(hessian.diagonal > 1e-20 * objective.noise.peak)) return "undetermined";
    const isShort = (/** @type {Pixels} */ step) =>
      rms(step) <= TOLERANCE * Math.min(1, rms(plus(image, step)) / DARK);
    // From a guess, the first step is solved in haste, and shown before it is checked.
    const early = guess && count === 1;
    let [step, solved] = yield* boxStep(hessian, gradient, image, ROUGH, early ? HASTE : Infinity);
    if (early && !rms(step)) [step, solved] = yield* boxStep(hessian, gradient, image, ROUGH);
    if (undamped && isShort(step)) [step, solved] = yield* boxStep(hessian, gradient, image, FINE);
    if (undamped && solved && isShort(step) && ridge <= 1e3 * LEAST_RIDGE) {
      yield (image = clip(plus(image, step)));
      return yield* examine(objective, image);
    }
    if (rms(step) && isFlat(objective, hessian, image, step)) return "undetermined";
    if (count % 40 === 0 && (yield* isNoiseless(objective, image))) return "undetermined";

    ridge = solved ? Math.max(ridge / 10, LEAST_RIDGE) : Math.min(Math.max(30 * ridge, 1e-10), 10);
    const start = dot(gradient, step),
      { peak, width } = objective.noise,
      idle = damping <= IN_A_HOLE && -start < IDLE_FALL * image.length * peak * width ** 2;
    if (hole && (idle || isShort(step))) break;
    undamped = isShort(step);
    let trial = clip(plus(image, step));
    if (early) yield trial;
    [gradient, hessian] = yield* objective.derivatives(
      trial,
      undamped ? 0 : RELAXATION * damping,
      ridge,
    );
    const end = dot(gradient, step);
    if (start < 0 && end > -start / 2) {
      // The slope rose far past zero: go less far, and damp the next step more.
      const length = yield* shorten(objective, image, step, start, end);
      damping = Math.min(Math.max(length < 0.3 ? 2 * damping : damping, 1e-7), 1);
      undamped = false;
      trial = clip(plus(image, step, length));
      [gradient, hessian] = yield* objective.derivatives(trial, damping, ridge);
      yield (image = trial);
    } else {
      damping = Math.max(RELAXATION * damping, hole ? IN_A_HOLE : 0);
      image = trial;
      if (!early) yield image;
    }
  }
  return "limit";
}

/**
 * Minimise gᵀd + ½·dᵀHd with the image kept in the box. Solve with some pixels held at their
 * bounds; then hold those that left the box, and release those that pull inward.
 * @param {Hessian} hessian @param {Pixels} gradient @param {Pixels} image @param {number} tolerance
 * @param {number} budget The iterations allowed, in all rounds.
 * @returns {Work<[step: Pixels, solved: boolean]>}
 */
function* boxStep(hessian, gradient, image, tolerance, budget = Infinity) {
  /** @type {Pixels} */
  let step = new Float64Array(image.length);
  let slope = gradient,
    best = step,
    lowest = 0;
  let held = Array.from(image, (value, i) => (slope[i] > 0 ? value <= 0 : value >= WHITE));
  for (let round = 0; round < 40; round++) {
    const [move, solved] = yield* hessian.solve(slope, held, tolerance, () => budget-- <= 0);
    const loose = plus(step, move, -1),
      looseSlope = plus(gradient, hessian.times(loose));
    step = loose.map((value, i) => Math.min(Math.max(value, -image[i]), WHITE - image[i]));
    slope = plus(gradient, hessian.times(step));
    const inward = looseSlope.map((value, i) =>
      held[i] && step[i] <= -image[i] === value < 0 ? value : 0,
    );

    const value = dot(step, plus(gradient, slope)) / 2;
    if (value < lowest) [best, lowest] = [step, value];
    else if (!lowest && dot(gradient, step) < 0) {
      // Clipping spoilt the step, but a part of it still descends.
      const part = dot(gradient, step) / (2 * (dot(gradient, step) - value));
      best = step.map((move) => part * move);
    }
    const clipping = dot(plus(step, loose, -1), plus(slope, looseSlope, -1));
    if (clipping + dot(inward, inward) / hessian.diagonal <= -tolerance * value)
      return [step, solved];
    if (!solved) break;
    held = held.map((was, i) => (was && !inward[i]) || step[i] !== loose[i]);
  }
  return [best, false];
}

/**
 * Find how much of a step to take, given that the slope along it rises through zero.
 * @param {Objective} objective @param {Pixels} image @param {Pixels} step
 * @param {number} start @param {number} end
 * @returns {Work<number>}
 */
function* shorten(objective, image, step, start, end) {
  let short = 0,
    long = 1,
    length = Math.min(Math.max(start / (start - end), 0.3), 0.7);
  for (let tries = 0; tries < 20; tries++) {
    const slope = dot(yield* objective.gradient(plus(image, step, length)), step);
    if (Math.abs(slope) <= -0.3 * start) break;
    [short, long] = slope > 0 ? [short, length] : [length, long];
    length = short ? (short + long) / 2 : long / 3;
  }
  return length;
}
