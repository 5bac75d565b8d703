import { expect, test } from 'vitest';
import { PLAIN_DIALECT } from '../../lib/formats/text/dialect.js';
import { sequence } from '../../lib/math/sequences.js';
import { rowSampler } from '../../lib/stages/blocks/row-draw.js';
import { plottedRows, plottedRowsTask } from '../../lib/stages/report/plotted-rows.js';
import { Cache } from '../../lib/store/cache.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { Scratch } from '../../lib/store/scratch.js';
import { csvOf, tally } from '../support/tables.js';
import { reportOn } from './pages.js';

const AXES = [{ column: 0, categorical: false, shift: 0, divisor: 1 }];

test('the rows of a table in time order come from all its hours alike', async () => {
  const rows = sequence(30_000).map((row) => ({
    hour: Math.floor(row / 150) % 20,
    class: row % 30 ? 'common' : 'rare',
  }));
  const { page } = await reportOn(csvOf(rows), 'resample', '-m', 'rus');
  const heights = page
    .slice(page.indexOf('<h3>hour'))
    .match(/<rect [^>]*/g)
    .map((rect) => Number(rect.match(/height="(.*?)"/)[1]));
  expect(heights).toHaveLength(20);
  expect(Math.min(...heights) / Math.max(...heights)).toBeGreaterThan(0.75);
});

/** A table of one class and 100 columns, of whose blocks every tenth row was kept. */
function tableOf(blocks, rows) {
  const columns = sequence(100).map((at) => ({ name: `x${at}` }));
  const side = (count) => ({
    source: { columns },
    schema: { columns },
    classes: ['a'],
    blocks: sequence(blocks).map((at) => ({ firstRow: at * rows, rows, counts: [count] })),
  });
  return [side(rows), side(rows / 10)];
}

test('of a huge table, a bounded number of blocks is read, from all over it', async () => {
  let read: number[];
  const planner = {
    map: async (_task, _shared, items) => {
      read = items.map(({ block }) => block.firstRow / 1e5);
      return [];
    },
  };
  await plottedRows(planner, ...tableOf(10_000, 1e5), AXES, 0);
  expect(read.length).toBeLessThanOrEqual(110);
  const byTenth = Object.values(tally(read.map((block) => Math.floor(block / 1000))));
  expect([byTenth.length, Math.min(...byTenth) >= 8]).toEqual([10, true]);
});

test('within a block of a huge table, the rows are spread out', async () => {
  const text = Buffer.from(`${sequence(5000).join('\n')}\n`);
  const scratch = new Scratch(new MemoryStore(), 'memory:/scratch', new Cache(0));
  const block = { span: await scratch.putBytes('rows', text), firstRow: 0, rows: 5000, labels: 0 };
  const source = { kind: 'text', format: 'csv', dialect: PLAIN_DIALECT, columns: [{ name: 'x' }] };
  const sampler = rowSampler([5000, 0, 0], [100, 0, 0], [1], 1);
  const { rows } = await plottedRowsTask.run(
    { source, axes: AXES, sampler, inRuns: true },
    { block, original: block, firstRanks: [0, 0, 0], counts: [5000, 0, 0] },
    { scratch },
  );
  expect(rows.map(({ cells }) => Math.floor(cells[0] / 50))).toEqual(sequence(100));
});
