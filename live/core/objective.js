// The convex function that the paper's iteration descends. Its gradient is Aᵀ·w·(F(Ax) - b),
// where w is the share of each pair of signs that arrived.

/** @import { Pixels } from "./pixels.js" */
/** @import { Recording } from "./recording.js" */
/** @import { Work } from "./verdict.js" */
import { Hessian, lagSums } from "./hessian.js";
import { pairUp } from "./losses.js";
import { Noise } from "./noise.js";
import { dot } from "./pixels.js";
import { WaveSums, dftRows, eachRow, emptyRow, pairShare } from "./spectrum.js";

export class Objective {
  /** @param {Recording} recording */
  constructor(recording) {
    this.recording = recording;
    this.noise = new Noise(recording.noise);
    this.parts = pairUp(recording);
  }

  /**
   * Replace the samples of a row by their pulls F(z) - b, and write the density at each.
   * @param {number} k1 @param {Float64Array[]} row @param {Float64Array[]} densities
   */
  pull(k1, row, densities) {
    const {
      noise,
      recording: { n },
    } = this;
    for (const [part, { signs, weights }] of this.parts.entries()) {
      const z = row[part],
        density = densities[part];
      for (let k2 = 0; k2 < n; k2++) {
        const size = Math.abs(z[k2]),
          cell = noise.cell(size),
          side = z[k2] < 0 ? -1 : 1;
        z[k2] = (side - signs[k1 * n + k2]) / 2 - side * noise.tail(size, cell);
        density[k2] = noise.densities[cell];
      }
      for (let k2 = 0; weights && k2 < n; k2++) {
        z[k2] *= weights[k1 * n + k2];
        density[k2] *= weights[k1 * n + k2];
      }
    }
  }

  /** @param {Pixels} image @returns {Work<Pixels>} */
  *gradient(image) {
    const { shape, n } = this.recording,
      bits = this.parts.length;
    const rowAt = dftRows(image, shape, n, bits),
      pulls = new WaveSums(n, shape),
      unused = emptyRow(n);
    yield* eachRow(n, (k1) => {
      const row = rowAt(k1);
      this.pull(k1, row, unused);
      pulls.add(k1, row, bits);
    });
    return pulls.total();
  }

  /**
   * The gradient and the Hessian. A sample far from zero has no curvature, so Newton's method
   * would throw it across zero unchecked; `damping` gives it a little. A change of brightness
   * moves no sample across zero, so that one direction is left undamped.
   * @param {Pixels} image @param {number} damping @param {number} ridge
   * @returns {Work<[Pixels, Hessian]>}
   */
  *derivatives(image, damping, ridge) {
    const { shape, n } = this.recording,
      { peak, width } = this.noise,
      bits = this.parts.length;
    const rowAt = dftRows(image, shape, n, bits),
      pulls = new WaveSums(n, shape),
      drags = new WaveSums(n, shape);
    const curvatures = this.parts.map(() => lagSums(n, shape));
    const [drag, extra, densities] = [emptyRow(n), emptyRow(n), emptyRow(n)];

    yield* eachRow(n, (k1) => {
      const row = rowAt(k1);
      for (let part = 0; damping && part < bits; part++) {
        const z = row[part],
          more = extra[part],
          resistance = drag[part];
        for (let k2 = 0; k2 < n; k2++) {
          more[k2] = (damping * peak * width) / (width + Math.abs(z[k2]));
          resistance[k2] = more[k2] * z[k2];
        }
      }
      if (damping) drags.add(k1, drag, bits);
      this.pull(k1, row, densities);
      pulls.add(k1, row, bits);
      for (const [part, sums] of curvatures.entries()) {
        const density = densities[part],
          more = extra[part];
        for (let k2 = 0; k2 < n; k2++) density[k2] += more[k2];
        sums.addReal(k1, density);
      }
    });

    const hessian = new Hessian(
      curvatures.map((sums) => sums.total()),
      shape,
      ridge,
    );
    if (damping && dot(image, image)) {
      const total = drags.total(),
        scale = Math.sqrt(1.0001 * dot(total, image));
      hessian.relief = total.map((value) => value / scale);
    }
    return [pulls.total(), hessian];
  }

  /**
   * Were this the true image: the share of the signs that arrived that the noise would flip, and the share that
   * differ from the recorded ones.
   * @param {Pixels} image @returns {Work<{expected: number, seen: number}>}
   */
  *flips(image) {
    const {
        noise,
        recording: { shape, n },
      } = this,
      rowAt = dftRows(image, shape, n, this.parts.length);
    const sums = { expected: 0, seen: 0, all: 0 };
    yield* eachRow(n, (k1) => {
      const row = rowAt(k1),
        share = pairShare(k1, n);
      for (const [part, { signs, weights }] of this.parts.entries()) {
        for (let k2 = 0, k = k1 * n; k2 < n; k2++, k++) {
          const z = row[part][k2],
            weight = weights ? share * weights[k] : share;
          sums.all += weight;
          sums.expected += weight * noise.tail(Math.abs(z));
          if (Math.abs(z) > 1e-9 * noise.width)
            sums.seen += (weight * (1 - Math.sign(z) * signs[k])) / 2;
        }
      }
    });
    return { expected: sums.expected / sums.all, seen: sums.seen / sums.all };
  }
}
