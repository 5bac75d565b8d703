// Finds the label of a sample that does not name it. The rows whose weight follows from their offset are one class.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { BlockSpan } from '../../formats/blocks.js';
import type { OpenedInput } from '../../formats/input.js';
import type { Source } from '../../formats/source.js';
import { columnOf } from '../../math/matrix.js';
import { say } from '../../messages.js';
import {
  namedLikeAdded,
  namedLikeCorrection,
  namedLikeLabel,
  WEIGHT_COLUMN,
} from '../../table/column-names.js';
import { listed } from '../../wording.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import { WEIGHT_TOLERANCE } from './corrections.js';

interface Shared {
  source: Source;
  weight: number;
  offset: number;
  candidates: number[];
}

/** A column's codes in the rows of that class and in the others. Null where the class has several. */
type Codes = { own: number[]; others: number[] } | null;

export const labelCodesTask = defineTask(
  'find-label',
  'read',
  async (
    { source, weight, offset, candidates }: Shared,
    span: BlockSpan,
    { scratch },
  ): Promise<Codes[]> => {
    const features = [weight, offset, ...candidates].map((column, at) => ({
      column,
      categorical: at >= 2,
    }));
    const values = await new BlockReader(scratch, source).features(span, features);
    const [weights, offsets] = [0, 1].map((axis) => columnOf(values, features.length, axis));
    const telling = [...weights.keys()].filter(
      (row) => Math.abs(offsets[row]) > 2 * WEIGHT_TOLERANCE,
    );
    const isOwn = (row: number): boolean =>
      Math.abs(Math.log(weights[row]) - Math.abs(offsets[row])) < WEIGHT_TOLERANCE;
    const sides = [telling.filter(isOwn), telling.filter((row) => !isOwn(row))];
    return candidates.map((_, at) => {
      const codes = columnOf(values, features.length, at + 2);
      const [own, others] = sides.map((rows) => [...new Set(rows.map((row) => codes[row]))]);
      return own.length > 1 ? null : { own, others };
    });
  },
  ({ source }, span) => parseCost(source, span),
);

/** Undefined where the weights and offsets do not show it. */
export async function labelOfSample(
  planner: Planner,
  { source, spans }: OpenedInput,
): Promise<string | undefined> {
  const names = source.columns.map(({ name }) => name);
  const weight = names.indexOf(WEIGHT_COLUMN);
  const offset = names.findIndex((name, at) => at !== weight && namedLikeCorrection(name));
  if (weight < 0 || offset < 0) return undefined;
  const candidates = [...names.keys()].filter((at) => {
    const { name, type, incidental } = source.columns[at];
    return !namedLikeAdded(name) && !incidental && type !== 'nested';
  });
  const blocks = await planner.map(labelCodesTask, { source, weight, offset, candidates }, spans);
  const fitting = candidates
    .filter((_, at) => {
      const found = blocks.map((codes) => codes[at]);
      const [own, others] = (['own', 'others'] as const).map(
        (side) => new Set(found.flatMap((codes) => codes?.[side] ?? [])),
      );
      return !found.includes(null) && own.size === 1 && others.size > 0 && !others.has([...own][0]);
    })
    .map((column) => names[column]);
  const likeliest = fitting.length > 1 ? fitting.filter(namedLikeLabel) : fitting;
  if (fitting.length <= 1 || likeliest.length === 1) return likeliest[0];
  throw new EvenkeelError(
    'AMBIGUOUS_INPUT',
    say`Several columns could be the label: ${listed(fitting)}. Choose one with {label}, and {ignore} the others, which give it away.`,
  );
}
