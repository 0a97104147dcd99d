// The worker's side of the lab: the page calls these by name, and waits for each answer.

/** @import { Choice } from "./core/methods.js" */
/** @import { NoiseSetting } from "./core/noise.js" */
/** @import { Objective } from "./core/objective.js" */
/** @import { Picture, Pixels } from "./core/pixels.js" */
/** @import { Recording } from "./core/recording.js" */
/** @import { Ending, Steps } from "./core/verdict.js" */
import { decode } from "./core/decode.js";
import { erase } from "./core/losses.js";
import { begin } from "./core/methods.js";
import { fitGain, plus, psnr, rms } from "./core/pixels.js";
import { record } from "./core/recording.js";
import { resize } from "./core/resize.js";
import { readRecording, writeRecording } from "./core/storage.js";

/**
 * @typedef {object} Frame
 * @property {Pixels} image The last iterate; a baseline's is given the gain, if there is an original.
 * @property {number[]} lengths Of each new step, in grey levels RMS. There may be none.
 * @property {number[]} scores The PSNR after each, if there is an original.
 * @property {boolean} [hole] Set once, when lost signs are found to leave one.
 * @property {Ending} [ending]
 * @property {{expected: number, seen: number}} [flips] At the end of Algorithm 1 or 2.
 */

const FRAME_TIME = 12; // milliseconds of work before the page is heard again

/** @type {{steps: Steps, image: Pixels, original?: Pixels, objective?: Objective}} */
let run;

export const calls = {
  decode,
  erase,
  readRecording,
  writeRecording,

  /**
   * @param {Picture} source
   * @param {{size: number, n: number, bits: number, noise: NoiseSetting, seed: number}} setting
   */
  record(source, { size, n, bits, noise, seed }) {
    const original = resize(source, size);
    return { original: original.pixels, ...record(original, n, bits, noise, seed) };
  },

  /**
   * The original goes to the scoring alone.
   * @param {Recording} recording @param {Choice} choice @param {Picture[]} others
   * @param {Picture} [last] @param {Pixels} [original]
   */
  start(recording, choice, others, last, original) {
    const { shape } = recording,
      guess = last && resize(last, shape).pixels;
    const image = guess ?? new Float64Array(shape[0] * shape[1]);
    run = { image, original, ...begin(recording, choice, others, guess) };
  },

  /** Take at most this many steps. @param {number} count @returns {Frame} */
  advance(count) {
    const { steps, original, objective } = run,
      deadline = performance.now() + FRAME_TIME;
    /** @type {Frame} */
    const frame = { image: run.image, lengths: [], scores: [] };
    do {
      const { done, value } = steps.next();
      if (done) return { ...frame, ending: value, flips: objective?.flips(run.image) };
      if (value === "hole") return { ...frame, hole: true };
      if (!value) continue;
      frame.image = original && !objective ? fitGain(original, value) : value;
      frame.lengths.push(rms(plus(frame.image, run.image, -1)));
      if (original) frame.scores.push(psnr(original, frame.image));
      run.image = frame.image;
    } while (frame.lengths.length < count && performance.now() < deadline);
    return frame;
  },
};

addEventListener("message", async ({ data: [id, name, ...values] }) => {
  try {
    const call = /** @type {Record<string, Function>} */ (calls)[name];
    postMessage({ id, answer: await call(...values) });
  } catch (error) {
    postMessage({ id, error: error instanceof Error ? error.message : String(error) });
  }
});
