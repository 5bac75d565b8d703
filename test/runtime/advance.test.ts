import { readdirSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseOptions } from '../../lib/api/files.js';
import { JOB_FORMAT_VERSION } from '../../lib/commands/job.js';
import { commandNamed } from '../../lib/commands/registry.js';
import { resampleFile } from '../../lib/index.js';
import { advance } from '../../lib/runtime/advance.js';
import { InlineExecutor } from '../../lib/runtime/executor.js';
import { PLAN_ID } from '../../lib/runtime/generated/plan-id.js';
import { runTask } from '../../lib/runtime/run-task.js';
import { runJob } from '../../lib/runtime/runner.js';
import { Cache } from '../../lib/store/cache.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { Scratch } from '../../lib/store/scratch.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { mixedCsv } from '../support/tables.js';

const INPUT = mixedCsv({ common: 400, rare: 50 });

async function storedJob(changes = {}) {
  const store = new MemoryStore();
  await store.put('in.csv', Buffer.from(INPUT));
  const cold = () => new Scratch(store, 'job', new Cache(0));
  await cold().putJson('job.json', {
    formatVersion: JOB_FORMAT_VERSION,
    command: 'resample',
    input: { name: 'in.csv', file: await store.head('in.csv') },
    output: { location: 'out.csv', replace: false },
    settings: parseOptions(commandNamed('resample'), {}).settings,
    sizing: { blockBytes: 1500, taskBytes: 4000, parallelism: 4 },
    ...changes,
  });
  return { store, cold };
}

test('tasks need nothing but the store: any order, twice over, some left for later', async () => {
  const { store, cold } = await storedJob();
  for (let next = await advance(cold()); next.round; next = await advance(cold())) {
    for (const ref of next.round.tasks.toReversed().slice(0, 3)) {
      await Promise.all([runTask(cold(), ref), runTask(cold(), ref)]);
    }
  }
  expect(String(Buffer.from(await store.get({ location: 'out.csv' })))).toBe(
    (await balance(INPUT)).text,
  );
  expect((await advance(cold())).outcome.summary.classes[1].after).toBe(400);
});

test('a job that another plan had published is redone over its own output', async () => {
  const { store, cold } = await storedJob();
  const finish = async () => {
    for (;;) {
      const { round, outcome } = await advance(cold());
      if (outcome) return outcome.summary;
      for (const ref of round.tasks) await runTask(cold(), ref);
    }
  };
  expect((await finish()).warnings).toEqual([]);
  // Another plan's objects lie under keys that this one never reads.
  for (const { location } of await store.list('job')) {
    if (!location.includes(PLAN_ID) || location.endsWith('.publishing')) continue;
    await store.put(location.replace(PLAN_ID, 'other'), await store.get({ location }));
    await store.remove(location);
  }
  expect((await finish()).warnings).toEqual([expect.stringContaining('were redone')]);
  expect(String(Buffer.from(await store.get({ location: 'out.csv' })))).toBe(
    (await balance(INPUT)).text,
  );
});

test('a job from a later release is refused by its version', async () => {
  const { cold } = await storedJob({ formatVersion: JOB_FORMAT_VERSION + 1 });
  await expect(advance(cold())).rejects.toMatchObject({ code: 'UNSUPPORTED_VERSION' });
});

test('a job of a later command is refused by its name', async () => {
  const { cold } = await storedJob({ command: 'later' });
  await expect(advance(cold())).rejects.toMatchObject({ code: 'UNSUPPORTED_VERSION' });
});

test('quoted line breaks give the same output wherever blocks end', async () => {
  const note = (row) => ['plain', '"two\nlines"', '"1,""x"",b\r\n2,y,a\n"', '5" nail'][row % 4];
  const text = [
    'x,note,class',
    ...Array.from({ length: 60 }, (_, row) => `${row / 8},${note(row)},${row % 5 ? 'a' : 'b'}`),
  ].join('\n');
  const options = { scale: 'standard', provenance: true };
  const expected = await balance(text, options);
  expect(expected.summary.rows).toBe(60);
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 3, max: 400 }), async (blockSize) => {
      expect((await balance(text, { ...options, blockSize })).text).toBe(expected.text);
    }),
    { numRuns: 12 },
  );
});

test.each(['synthesize', 'assemble'])(
  'a job stopped in %s resumes from its work folder',
  async (stopAt) => {
    const box = sandbox({ 'in.csv': INPUT });
    const run = (more) =>
      resampleFile(box.path('in.csv'), box.path('out.csv'), {
        workDir: box.path('w'),
        blockSize: 1500,
        ...more,
      });
    const stop = new AbortController();
    await expect(
      run({ signal: stop.signal, onProgress: ({ stage }) => stage === stopAt && stop.abort() }),
    ).rejects.toMatchObject({ code: 'ABORTED' });
    expect(box.files()).toEqual(['in.csv', 'w']);

    const stages = new Set();
    await run({ workers: 1, onProgress: ({ stage }) => stages.add(stage) });
    expect([...stages]).toEqual([...new Set([stopAt, 'assemble'])]);
    expect(String(box.read('out.csv'))).toBe((await balance(INPUT)).text);
    expect(readdirSync(box.path('w'))).toEqual([]);
  },
);

test('an input that changes in mid-job is never mixed with the old one', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const onProgress = ({ stage }) =>
    stage === 'split' && writeFileSync(box.path('in.csv'), mixedCsv({ common: 400, rare: 50 }, 2));
  await expect(
    resampleFile(box.path('in.csv'), box.path('out.csv'), { onProgress }),
  ).rejects.toMatchObject({ code: 'INPUT_CHANGED' });
  expect(box.files()).toEqual(['in.csv']);
});

test('a job of format version 1 keeps the synthesis that it was begun with', async () => {
  const { store, cold } = await storedJob({ formatVersion: 1 });
  await runJob(cold(), new InlineExecutor(cold()), {});
  expect(String(Buffer.from(await store.get({ location: 'out.csv' })))).toBe(
    (await balance(INPUT, { synthesis: 'plain' })).text,
  );
});
