import { readRange } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { EvenkeelError } from '../../errors.js';
import { columnOf } from '../../math/matrix.js';
import { counting, sequence } from '../../math/sequences.js';
import { argMax } from '../../math/statistics.js';
import { say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { DAY_ORDERS } from '../../table/dates.js';
import { quoted } from '../../wording.js';
import { type ReadFeature, timeFeature } from '../blocks/features.js';
import type { Table } from '../blocks/table.js';
import { drawSample } from '../profile/draw.js';

const SAMPLE_ROWS = 5000;

/** Cuts time so that each fold tests on equally many of the rarer classes' rows, and the first trains on as many. */
export async function cutTime(
  planner: Planner,
  table: Table,
  column: number,
  folds: number,
): Promise<{ feature: ReadFeature; starts: number[] }> {
  const name = say`{time}: column ${quoted(table.schema.columns[column].name)}`;
  const features = DAY_ORDERS.map((order) => timeFeature(table, column, order));
  const sample = await drawSample(
    planner,
    table,
    features,
    table.classes.map(() => SAMPLE_ROWS),
    ['time'],
  );
  return planner.once(
    'time',
    async () => {
      const { values, label } = await readRange(planner.scratch, sample);
      const readings = features.map((_, axis) => columnOf(values, features.length, axis));
      const known = readings.map((times) => times.filter((time) => !Number.isNaN(time)));
      const best = argMax(known.map(({ length }) => length));
      if (known[best].length === 0)
        throw invalidOption(say`${name} holds no dates, times or numbers. Name another.`);
      if (known[0].length === known[1].length && !inSameOrder(known[0], known[1]))
        throw new EvenkeelError(
          'AMBIGUOUS_INPUT',
          say`${name} could have the day first or the month. Write its dates as 2024-01-31.`,
        );
      const rare = readings[best]
        .filter((time, row) => label[row] > 0 && !Number.isNaN(time))
        .sort();
      const starts = sequence(folds).map(
        (fold) => rare[Math.floor(((fold + 1) * rare.length) / (folds + 1))],
      );
      if (new Set([rare[0], ...starts]).size <= folds)
        throw invalidOption(
          say`${name} gives the rare rows too few different times for ${folds} folds. Lower {folds}.`,
        );
      return { feature: features[best], starts };
    },
    () => ({ feature: features[0], starts: sequence(folds) }),
  );
}

function inSameOrder(a: Float64Array, b: Float64Array): boolean {
  const rows = counting(a.length).sort((x, y) => a[x] - a[y]);
  return rows.every((row, at) => at === 0 || b[rows[at - 1]] <= b[row]);
}
