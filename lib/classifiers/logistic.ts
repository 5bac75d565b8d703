import { exp, log } from '../kernels/math-kernel.js';
import { minimize, type Objective } from '../math/lbfgs.js';
import { sum } from '../math/statistics.js';
import { asLogits } from './boost/learn.js';
import { classTotals, type Predict, type Training } from './classifier.js';
import { DesignMatrix, type DesignRows } from './design-matrix.js';

const TOLERANCE = 1e-5;
const MAX_ITERATIONS = 200;

/** Logistic regression with an L2 penalty, as scikit-learn's with C = 1. It is multinomial for more than two classes. */
export function learnLogistic(training: Training): Predict {
  const { labels, weights, offsets, classes } = training;
  const design = new DesignMatrix(training.matrix as Float64Array, training.categorical);
  const rows = design.encode(training.matrix as Float64Array);
  const totals = classTotals(training);
  const total = sum(classTotals({ ...training, offsets: undefined }));
  const model = new LinearModel(
    training.categorical.length,
    design.slots,
    asLogits(totals.map((classTotal) => classTotal + 1e-9)),
  );
  const probabilities = new Float64Array(classes);

  const objective: Objective = (coefficients, gradient) => {
    let loss = 0;
    for (let at = 0; at < coefficients.length; at++) {
      gradient[at] = model.isIntercept(at) ? 0 : coefficients[at];
      loss += gradient[at] ** 2 / 2;
    }
    for (let row = 0; row < labels.length; row++) {
      const weight = weights ? weights[row] : 1;
      model.predict(coefficients, rows, row, probabilities, offsets);
      loss -= weight * log(probabilities[labels[row]] + Number.MIN_VALUE);
      probabilities[labels[row]]--;
      model.addGradient(gradient, rows, row, probabilities, weight);
    }
    for (let at = 0; at < gradient.length; at++) gradient[at] /= total;
    return loss / total;
  };
  const coefficients = minimize(objective, model.size, TOLERANCE, MAX_ITERATIONS);

  return (matrix) => {
    const encoded = design.encode(matrix as Float64Array);
    const all = new Float64Array((matrix.length / model.width) * classes);
    for (let row = 0; row * classes < all.length; row++) {
      model.predict(coefficients, encoded, row, probabilities);
      all.set(probabilities, row * classes);
    }
    return all;
  };
}

/** The coefficients are a run for each logit: one for each slot, then the intercept's distance from `base`. */
class LinearModel {
  readonly size: number;
  /** With two classes the first has no logit of its own. */
  private readonly firstLabel: number;

  constructor(
    readonly width: number,
    private readonly slots: number,
    private readonly base: Float32Array,
  ) {
    this.size = base.length * (slots + 1);
    this.firstLabel = Number(base.length === 1);
  }

  isIntercept(at: number): boolean {
    return at % (this.slots + 1) === this.slots;
  }

  predict(
    coefficients: Float64Array,
    { slots, values }: DesignRows,
    row: number,
    out: Float64Array,
    offsets?: Float32Array,
  ): void {
    const { base, width, firstLabel } = this;
    out[0] = offsets ? offsets[row * out.length] : 0;
    let greatest = firstLabel ? out[0] : -Infinity;
    for (let output = 0, run = 0; output < base.length; output++, run += this.slots + 1) {
      let logit = base[output] + coefficients[run + this.slots];
      for (let at = row * width, end = at + width; at < end; at++)
        logit += coefficients[run + slots[at]] * values[at];
      if (offsets) logit += offsets[row * out.length + firstLabel + output];
      out[firstLabel + output] = logit;
      if (logit > greatest) greatest = logit;
    }
    let total = 0;
    for (let label = 0; label < out.length; label++) {
      out[label] = exp(out[label] - greatest);
      total += out[label];
    }
    for (let label = 0; label < out.length; label++) out[label] /= total;
  }

  addGradient(
    gradient: Float64Array,
    { slots, values }: DesignRows,
    row: number,
    errors: Float64Array,
    weight: number,
  ): void {
    const { base, width, firstLabel } = this;
    for (let output = 0, run = 0; output < base.length; output++, run += this.slots + 1) {
      const error = weight * errors[firstLabel + output];
      gradient[run + this.slots] += error;
      for (let at = row * width, end = at + width; at < end; at++)
        gradient[run + slots[at]] += error * values[at];
    }
  }
}
