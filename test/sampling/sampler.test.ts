import { expect, test } from 'vitest';
import { readClasses } from '../../lib/commands/read.js';
import { READ_ALL_VALUES } from '../../lib/commands/read-plan.js';
import { localSizing, Workspace } from '../../lib/runtime/workspace.js';
import { applySampler } from '../../lib/sampling/apply/index.js';
import { fitGuide } from '../../lib/sampling/fit/index.js';
import { scoreRows } from '../../lib/sampling/score/score-rows.js';
import { findThresholds } from '../../lib/sampling/thresholds/index.js';
import { classSizes, labelsOf } from '../../lib/stages/blocks/table.js';
import { csvOf, logisticRows } from '../support/tables.js';

/** A table in a job of its own, whose planner runs each task at once. */
async function populationOf(rows) {
  const { scratch } = Workspace.inMemory({});
  const sizing = localSizing(0, 1, {});
  let keys = 0;
  const planner = {
    scratch,
    sizing,
    warn() {},
    once: (_, compute) => compute(`k${keys++}`),
    each: (items, branch) => Promise.all(items.map((item, at) => branch(item, planner, at))),
    map: (task, shared, items) =>
      Promise.all(
        items.map((item) => task.run(shared, item, { scratch, sizing, key: `k${keys++}` })),
      ),
    reduce: async (task, shared, items, reduce) => reduce(await planner.map(task, shared, items)),
  };
  await scratch.store.put('memory:/in.csv', Buffer.from(csvOf(rows)));
  const input = { name: 'in.csv', file: await scratch.store.head('memory:/in.csv') };
  const { table } = await readClasses(
    planner,
    input,
    { read: { label: 'class' } },
    READ_ALL_VALUES,
  );
  return { planner, table, seed: [0] };
}

test('a sampler that was saved as JSON keeps the same rows in another job, with the columns in another order', async () => {
  const rows = logisticRows(4000, { rare: [-4.5, 2, -1] });
  const first = await populationOf(rows);
  const counts = [300, classSizes(first.table)[1]];
  const { guide, heldOutKey } = await fitGuide(first, { size: { counts } });
  const rule = { classes: first.table.classes, seed: first.seed, guide, offsets: true };
  const { sampler, candidates } = await findThresholds(first, rule, counts, { heldOutKey });
  const drawn = await applySampler(first, sampler, candidates, []);

  const saved = JSON.parse(JSON.stringify(sampler));
  const second = await populationOf(rows.map((row) => ({ x1: row.x1, ...row })));
  const scored = await scoreRows(second, { ...saved, minPriorities: saved.thresholds });
  const again = await applySampler(second, saved, scored, []);
  expect(classSizes(again)).toEqual(counts);
  expect(await labelsOf(second.planner.scratch, again.blocks[0])).toEqual(
    await labelsOf(first.planner.scratch, drawn.blocks[0]),
  );
});
