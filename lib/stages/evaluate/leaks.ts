// Looks in a sample for what would make held-out scores better than a model will do on new rows.

import { binSample } from '../../classifiers/boost/pilot.js';
import { evenedByClass } from '../../classifiers/classifier.js';
import { findLeaks } from '../../classifiers/leaks.js';
import { readRange } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { columnOf } from '../../math/matrix.js';
import { clamp, sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import { namedLikeAdded, namedLikeCorrection } from '../../table/column-names.js';
import { DAY_ORDERS } from '../../table/dates.js';
import { learnerFeaturesOf } from '../../table/schema.js';
import { quoted } from '../../wording.js';
import { timeFeature } from '../blocks/features.js';
import type { Table } from '../blocks/table.js';
import { classSizes } from '../blocks/table.js';
import { classWeightTotals } from '../blocks/weights.js';
import { drawSample } from '../profile/draw.js';
import { reportLeaks } from '../profile/leaks.js';

const SAMPLE_CELLS = 2e6;
const MAX_ROWS_OF_A_CLASS = 2000;
/** With fewer rows, a sample can be in order by chance. */
const MIN_ROWS = 10;
const MIN_TAIL_ROWS = 30;
/** Smaller classes may be equal by chance. */
const MIN_EQUAL_ROWS = 20;
/** Of the steps from one time to the next, this share must go one way. */
const SORTED_SHARE = 0.98;

/** `splitBy` says what the folds respect already. */
export async function warnOfLeaks(
  planner: Planner,
  table: Table,
  splitBy: { group: boolean; time: boolean; file: boolean },
): Promise<void> {
  const { columns } = table.schema;
  const features = learnerFeaturesOf(table.schema);
  const dates =
    splitBy.time || splitBy.file
      ? []
      : [...columns.keys()].filter((column) => columns[column].type === 'date');
  const read = [
    ...features,
    ...dates.flatMap((column) => DAY_ORDERS.map((order) => timeFeature(table, column, order))),
  ];
  const most = clamp(
    SAMPLE_CELLS / read.length / table.classes.length,
    2 * MIN_ROWS,
    MAX_ROWS_OF_A_CLASS,
  );
  const sample = await drawSample(
    planner,
    table,
    read,
    table.classes.map(() => most),
    ['leaks'],
  );
  const found = await planner.once(
    'leaks',
    async () => {
      const { values, label, weight } = await readRange(planner.scratch, sample);
      const cellsOf = (axis: number): Float64Array => columnOf(values, read.length, axis);
      const learned = values.filter((_, cell) => cell % read.length < features.length);
      const categorical = features.map((feature) => feature.categorical);
      const examples = binSample({ values: learned, label }, categorical, table.classes.length);
      const weights = weight && evenedByClass(weight, label, table.classes.length);
      return {
        leaks: findLeaks({ ...examples, weights }, classWeightTotals(table)),
        sorted: read
          .filter((_, axis) => axis >= features.length && isSorted(cellsOf(axis)))
          .map(({ column }) => columns[column].name),
        appended: endsInOneClass(label),
      };
    },
    () => ({ leaks: [], sorted: [], appended: false }),
  );

  const sizes = classSizes(table);
  const sign = found.appended
    ? 'it ends in a long run of one class'
    : columns.some(({ name }) => namedLikeAdded(name) && !namedLikeCorrection(name))
      ? 'it has the columns that resampling adds'
      : sizes[0] >= MIN_EQUAL_ROWS && roundRatioOf(sizes);
  if (sign) {
    planner.warn(
      message`LOOKS_RESAMPLED: The table looks resampled already: ${sign}. Scores on such rows mislead, so evaluate the original.`,
    );
  } else if (table.weightedInput?.isSample)
    planner.warn(
      message`EARLIER_WEIGHTS: The table has weights from an earlier resampling, and the scores count them. If that added rows, the scores mislead: evaluate the original.`,
    );
  reportLeaks(planner, table, found.leaks);
  if (found.sorted.length > 0)
    planner.warn(
      message`ROWS_IN_TIME_ORDER: The rows are in the order of ${quoted(found.sorted[0])}, and random folds let a model see the future. Pass it to {time}.`,
    );
  const keys = columns.filter(({ repeats }) => repeats).map(({ name }) => name);
  if (keys.length > 0 && !splitBy.group && !splitBy.file)
    planner.warn(
      message`KEY_REPEATS: The key ${quoted(keys[0])} repeats, so rows that belong together fall on both sides of a fold. If the model must serve new values of it, pass it to {group}.`,
    );
}

/** Resampling ends at a round ratio, which chance seldom gives. Further ratios than these two would be met by chance too often. */
function roundRatioOf([largest, ...others]: readonly number[]): string | undefined {
  if (others.every((size) => size === largest)) return 'its classes are exactly equal in size';
  return others.every((size) => Math.abs(2 * size - largest) <= 1)
    ? 'its classes are exactly at two to one'
    : undefined;
}

function isSorted(cells: Float64Array): boolean {
  const times = cells.filter((time) => !Number.isNaN(time));
  const steps = times
    .subarray(1)
    .map((time, at) => Math.sign(time - times[at]))
    .filter((step) => step !== 0);
  return steps.length >= MIN_ROWS && Math.abs(sum(steps)) >= (2 * SORTED_SHARE - 1) * steps.length;
}

/** Oversamplers append their rows. A table that is sorted by class has none of the last class earlier. */
function endsInOneClass(labels: Uint16Array): boolean {
  const last = labels[labels.length - 1];
  const start = labels.findLastIndex((label) => label !== last) + 1;
  const earlier = labels.subarray(0, start).filter((label) => label === last).length;
  const tail = labels.length - start;
  return tail >= MIN_TAIL_ROWS && earlier > 0 && tail >= earlier / 2;
}
