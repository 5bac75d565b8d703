// Partitions that land in a bucket, in virtual time. SCHEDULES=200 runs more seeded ones.
import { expect, test } from 'vitest';
import { shrink } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { csvOfDay, LOG_OPTIONS, nameOfDay } from '../support/logs.js';
import { named } from '../support/simulated-aws.js';
import { s3Error } from '../support/strict-s3.js';
import { randomSource } from '../support/tables.js';
import { uploading } from '../support/uploading.js';

const JOB_FILE = 'input/t/evenkeel.json';
const SAMPLER = 'output/t/_evenkeel/sampler-00001.json';
const keyOf = (day) => `input/t/${nameOfDay(day)}/data.csv`;
const partsIn = (aws) => aws.outputs.filter((key) => key.endsWith('.parquet'));
const jobFile = (options) => JSON.stringify({ ...LOG_OPTIONS, ...options });

async function rowsOf(bytes) {
  const copy = { method: 'ros', target: {}, label: 'shop' };
  return (await balance(bytes, copy, { from: 'a.parquet', to: 'a.csv' })).text;
}

/** The output has the rows that a local run makes of the last input, from the same sampler. */
async function expectUndisturbed(aws, what = '') {
  const { objects } = aws.s3;
  const inputs = [...objects].filter(
    ([key]) => key.endsWith('data.csv') && key.startsWith('input/'),
  );
  const box = sandbox(
    Object.fromEntries(
      [...inputs, [SAMPLER, objects.get(SAMPLER)]].map(([key, { bytes }]) => [key, bytes]),
    ),
  );
  const { incremental } = await shrink(box.path('input/t'), box.path('output/t'), {
    ...LOG_OPTIONS,
    workers: 1,
  });
  const parts = incremental.partitions.map(
    ({ name }) => `output/t/${name}/part-00000-evenkeel.parquet`,
  );
  expect(partsIn(aws), what).toEqual(parts);
  for (const key of parts)
    expect(await rowsOf(objects.get(key).bytes), `${what} ${key}`).toBe(
      await rowsOf(box.read(key)),
    );
  expect(aws.outputs.filter((key) => key.includes('sampler-'))).toEqual([SAMPLER]);
}

test('partitions that land at once share a sampler, and each end event names its own', async () => {
  const aws = await uploading(async ({ send, rest }) => {
    send(JOB_FILE, jobFile());
    await rest();
    for (const day of [1, 2, 3, 4]) send(keyOf(day), csvOfDay(day));
    await rest();
    send(keyOf(5), csvOfDay(5));
    send(`input/t/${nameOfDay(5)}/_SUCCESS`);
    send(keyOf(2), csvOfDay(12));
  });
  expect(aws.events).toMatchObject(
    [
      [1, 2, 3, 4],
      [2, 5],
    ].map((days) => ({
      outcome: 'succeeded',
      output: 's3://bucket/output/t',
      partitions: days.map(nameOfDay),
    })),
  );
  expect(aws.outputs.filter((key) => !key.startsWith('output/t/'))).toEqual([
    'output/t.summary.json',
  ]);
  await expectUndisturbed(aws);
});

test('with waitForSuccess a partition waits for its marker', async () => {
  await uploading(async ({ aws, send, rest }) => {
    send(JOB_FILE, jobFile({ waitForSuccess: true }));
    for (const day of [1, 2]) send(keyOf(day), csvOfDay(day));
    for (const day of [1, 2]) {
      send(`input/t/${nameOfDay(day)}/_SUCCESS`);
      await rest();
      expect(partsIn(aws)).toHaveLength(day);
    }
  });
});

test('partitions that start nothing say so, until a job file or their own markers come', async () => {
  const told = async ({ aws, send, rest }) => {
    for (const day of [1, 2]) send(keyOf(day), csvOfDay(day));
    await rest();
    expect([aws.outputs, aws.events]).toEqual([['output/t.error.txt'], []]);
    expect(aws.text('output/t.error.txt')).toContain('"incremental": true');
  };
  for (const uploads of [
    [[JOB_FILE, jobFile()]],
    [1, 2].map((day) => [`input/t/${nameOfDay(day)}/_SUCCESS`]),
    [['input/t/_SUCCESS']],
  ]) {
    const aws = await uploading(
      async (steps) => {
        await told(steps);
        for (const upload of uploads) steps.send(...upload);
      },
      { label: 'fraud' },
    );
    expect(aws.outputs).not.toContain('output/t.error.txt');
    expect(new Set(aws.events.map(({ outcome }) => outcome))).toEqual(new Set(['succeeded']));
  }
});

test.each([
  [{ refit: true }, 'refit would learn'],
  [{ maxCost: 1e-7 }, 'limit'],
])('a job file with %j ends in an error file', async (options, words) => {
  const aws = await uploading(({ send }) => {
    send(JOB_FILE, jobFile(options));
    send(keyOf(1), csvOfDay(1));
  });
  expect([aws.outputs, aws.text('output/t.error.txt')]).toEqual([
    ['output/t.error.txt'],
    expect.stringContaining(words),
  ]);
});

const SCHEDULES = Number(process.env.SCHEDULES ?? 12);

test('seeded kills, faults, late events and overlapping jobs end as an undisturbed run does', {
  timeout: 120_000 + 10_000 * SCHEDULES,
}, async () => {
  let overlapped = 0;
  for (let seed = 1; seed <= SCHEDULES; seed++) {
    const random = randomSource(seed);
    const aws = await uploading(async ({ aws: own, send, pause }) => {
      own.s3.interfere = async ({ caller, invocation }) => {
        if (invocation?.killed) throw named('Killed');
        if (!invocation || caller === 'Trigger') return;
        const chance = random.unit();
        if (chance < 0.001) {
          invocation.killed = true;
          throw named('Killed');
        }
        if (chance < 0.002) throw s3Error('SlowDown', 503);
      };
      // Some calls are so slow that a later job overtakes theirs.
      own.around = async (name, invoke) => {
        if (name !== 'Trigger' && random.unit() < 0.1) await pause(random.below(15));
        return invoke();
      };
      own.upload(JOB_FILE, jobFile({ settleSeconds: 1 }));
      for (let upload = 0; upload < 9; upload++) {
        const delays = Array.from({ length: 1 + random.below(2) }, () => random.below(8));
        send(keyOf(1 + random.below(4)), csvOfDay(upload, { rows: 500, base: -4 }), delays);
        await pause(random.below(14));
      }
    });
    await expectUndisturbed(aws, `schedule ${seed}`);
    const announced = new Set(aws.events.flatMap(({ partitions = [] }) => partitions));
    expect(announced.size, `schedule ${seed}`).toBe(partsIn(aws).length);
    expect(
      aws.events.filter(({ outcome }) => outcome === 'failed'),
      `schedule ${seed}`,
    ).toEqual([]);
    overlapped += aws.events.filter(({ outcome }) => outcome === 'superseded').length;
  }
  expect(overlapped).toBeGreaterThan(0);
});
