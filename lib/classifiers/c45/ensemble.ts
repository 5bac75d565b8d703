import * as z from 'zod/mini';
import { EvenkeelError } from '../../errors.js';
import { argMax } from '../../math/statistics.js';
import { say } from '../../messages.js';
import { addProbabilities, type DecisionNode } from './tree.js';

export const MODEL_FORMAT_VERSION = 1;

/** A model file. Thresholds and categories are as the data spells them, so it stands alone. */
export interface Ensemble {
  formatVersion: typeof MODEL_FORMAT_VERSION;
  kind: 'c45-ensemble';
  label: string;
  classes: string[];
  features: { name: string; type: 'numeric' | 'categorical' }[];
  trees: DecisionNode<string>[];
}

const ensembleSchema = z.object({
  kind: z.literal('c45-ensemble'),
  label: z.string(),
  classes: z.array(z.string()).check(z.minLength(2)),
  features: z
    .array(z.object({ name: z.string(), type: z.enum(['numeric', 'categorical']) }))
    .check(z.minLength(1)),
  trees: z.array(z.unknown()).check(z.minLength(1)),
});

export function parseEnsemble(name: string, bytes: Uint8Array): Ensemble {
  const malformed = new EvenkeelError(
    'MALFORMED_INPUT',
    say`${name} is not an evenkeel model. Make one with "resample {method=eus-extreme} {model=FILE}".`,
  );
  let model: Ensemble;
  try {
    model = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw malformed;
  }
  if (model?.formatVersion > MODEL_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `${name} was saved by a newer evenkeel. Upgrade this one.`,
    );
  }
  const sound =
    ensembleSchema.safeParse(model).success &&
    model.trees.every((tree) => isSound(tree, model, 0) && tree.counts.some(Boolean));
  if (model?.formatVersion !== MODEL_FORMAT_VERSION || !sound) throw malformed;
  return model;
}

function isSound(node: DecisionNode<string>, model: Ensemble, depth: number): boolean {
  const { counts, feature = -1, threshold, categories, children } = node ?? {};
  if (!Array.isArray(counts) || counts.length !== model.classes.length || depth > 1000)
    return false;
  if (!counts.every((count) => Number.isFinite(count) && count >= 0)) return false;
  if (children === undefined) return true;
  const type = model.features[feature]?.type;
  const branches =
    type === 'numeric' && !categories && Number.isFinite(threshold)
      ? 2
      : type === 'categorical' && Array.isArray(categories)
        ? categories.length
        : -1;
  return (
    Array.isArray(children) &&
    children.length === branches &&
    children.every((child) => isSound(child, model, depth + 1))
  );
}

/** Each row's class by a vote of the trees, and its share of the votes. A tie goes to the later, rarer class. */
export function vote(
  trees: readonly DecisionNode[],
  values: Float64Array,
  width: number,
  classes: number,
): { winners: Uint16Array; shares: Float64Array } {
  const rows = values.length / width;
  const [winners, shares] = [new Uint16Array(rows), new Float64Array(rows)];
  const [votes, probabilities] = [new Int32Array(classes), new Float64Array(classes)];
  for (let row = 0; row < rows; row++) {
    votes.fill(0);
    for (const tree of trees) {
      addProbabilities(tree, values, row * width, probabilities.fill(0));
      votes[argMax(probabilities)]++;
    }
    const most = votes[argMax(votes)];
    winners[row] = votes.lastIndexOf(most);
    shares[row] = Math.round((1e4 * most) / trees.length) / 1e4;
  }
  return { winners, shares };
}
