// Finds the columns that follow from a numeric one in every sampled row, as an age band does from an age.

import { type Message, message } from '../../messages.js';
import { quoted } from '../../wording.js';
import type { Column, Dependency } from '../schema.js';
import type { ColumnSample } from './column-sample.js';

/** With fewer rows beside its commonest value, a column may lie in order by chance. */
const MIN_OTHER_ROWS = 15;
/** A column with more values is no band. If it is a straight line in the other, interpolation keeps it so. */
const MAX_BANDS = 64;
/** Values that never repeat each cover one stretch of anything. */
const MIN_BAND_ROWS = 4;
const MAX_BEND = 0.01;
/** So many pairs of equal values, which agree in the other column and not in all, are no chance. */
const MIN_EQUAL_PAIRS = 100;

export interface DependentColumn {
  column: number;
  sample: ColumnSample;
  numeric: boolean;
  /** Whether a new cell can take any value between two real ones. */
  free: boolean;
}

/** A dependency is `safe` where each of its values covers one stretch of the source, so that two ends tell all between them. */
export function dependenciesOf(columns: readonly DependentColumn[]): Dependency[] {
  const varied = columns.filter(({ sample }) => sample.size - sample.commonest >= MIN_OTHER_ROWS);
  const found: Dependency[] = [];
  for (const source of varied.filter(({ free }) => free)) {
    const { cells, order } = source.sample;
    const kinds = varied.map((other) =>
      other === source ? undefined : kindOf(cells, other.sample, order),
    );
    // Where nearly everything follows, the rows repeat, or the source names what they are about.
    const isTelling = kinds.filter((kind) => kind === undefined).length > kinds.length / 2;
    for (const [at, { column, sample, numeric }] of varied.entries()) {
      const isBand = sample.values.length <= Math.min(MAX_BANDS, sample.size / MIN_BAND_ROWS);
      const isKnown = found.some((each) => each.column === source.column && each.source === column);
      const isSafe =
        kinds[at] === 'monotonic'
          ? isBand || (numeric && isBent(cells, sample.cells, order))
          : kinds[at] === 'stretches' && isBand;
      if (!isKnown && (isSafe || (kinds[at] === 'scattered' && isBand && isTelling)))
        found.push({ column, source: source.column, safe: isSafe });
    }
  }
  return found;
}

/** How `cells` follow from the `source`, along whose `order` they are read. */
function kindOf(
  source: Float64Array,
  { cells, values }: ColumnSample,
  order: Int32Array,
): 'monotonic' | 'stretches' | 'scattered' | undefined {
  const passed = new Set<number>();
  let [last, equalPairs, rises, falls, returns, seen] = [-1, 0, 0, 0, 0, 0];
  for (const row of order) {
    if (Number.isNaN(cells[row])) continue;
    seen++;
    if (last >= 0 && source[row] === source[last]) {
      if (cells[row] !== cells[last]) return undefined;
      equalPairs++;
    } else if (last >= 0 && cells[row] !== cells[last]) {
      if (cells[row] > cells[last]) rises++;
      else falls++;
      if (values.length <= MAX_BANDS) passed.add(cells[last]);
      else if (rises > 0 && falls > 0) return undefined;
      if (passed.has(cells[row])) returns++;
    }
    last = row;
  }
  if (seen < order.length / 2 || rises + falls === 0) return undefined;
  if (returns > 0) return equalPairs >= MIN_EQUAL_PAIRS ? 'scattered' : undefined;
  return rises > 0 && falls > 0 ? 'stretches' : 'monotonic';
}

function isBent(source: Float64Array, cells: Float64Array, order: Int32Array): boolean {
  const rows = order.filter((row) => !Number.isNaN(cells[row]));
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const rise = cells[last] - cells[first];
  const slope = rise / (source[last] - source[first]);
  return rows.some(
    (row) =>
      Math.abs(cells[first] + slope * (source[row] - source[first]) - cells[row]) >
      MAX_BEND * Math.abs(rise),
  );
}

export function dependencyWarnings(columns: Column[], dependencies: Dependency[] = []): Message[] {
  return dependencies
    .filter(({ safe }) => !safe)
    .map(({ column, source }) => {
      const [name, from] = [column, source].map((each) => quoted(columns[each].name));
      return message`DEPENDENT_COLUMN: Column ${name} seems to follow from ${from}, by a rule that new rows will break. To take both from one real row, pass them to {categorical}.`;
    });
}
