// Whole jobs under seeded faults. SCHEDULES=1000 runs more of them.
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { findJob } from '../../lib/cloud/client/follow.js';
import { TASKS } from '../../lib/runtime/tasks.js';
import { balance } from '../support/jobs.js';
import { named, SimulatedAws } from '../support/simulated-aws.js';
import { s3Error } from '../support/strict-s3.js';
import { mixedCsv, randomSource } from '../support/tables.js';

const SCHEDULES = Number(process.env.SCHEDULES ?? 50);
// Few schedules land a fault while an output is being published. These do, so they always run.
const WHILE_PUBLISHING = [371, 632, 665];
const SEEDS = [
  ...new Set([...Array.from({ length: SCHEDULES }, (_, at) => at + 1), ...WHILE_PUBLISHING]),
];
const EVOLUTION = { evaluations: 30, population: 6 };
const JOBS = [
  { options: { method: 'smote', provenance: true, blockSize: 2000 } },
  { options: { method: 'rus', shuffle: true }, pack: gzipSync, outputExtension: '.parquet' },
  { options: { method: 'guided', ratio: 0.5 } },
  { options: { method: 'eus-local', partitions: 2, ...EVOLUTION } },
  { options: { method: 'eus-global', taskMemory: 1024, ...EVOLUTION }, rows: 1100 },
  { options: { method: 'tomek+pss' } },
  { options: { method: 'ros' }, outputExtension: '.jsonl/' },
];
const kinds = new Set();
const outcomes = new Set();
/** The functions that were inactive for all their tries, in a job that still succeeded. */
const woken = new Set();

async function versionsOf({ options, pack = Buffer.from, rows = 150, outputExtension = '' }) {
  const contents = [1, 2].map((seed) => pack(mixedCsv({ common: rows, rare: 25 }, seed)));
  const names = { from: 'a', to: `a${outputExtension.replace('/', '')}` };
  return Promise.all(
    contents.map(async (content) => ({
      content,
      bytes: (await balance(content, options, names)).bytes,
    })),
  );
}

/** Faults come at seeded store calls. A killed function can do nothing more, and a late one goes on after its retry. */
function schedule(aws, random, surprise) {
  const faults = new Map(
    Array.from({ length: 8 }, () => [
      random.below(1200),
      random.pick(['kill', 'kill', '503', 'late']),
    ]),
  );
  const surpriseAt = random.below(1000);
  const lastsFrom = random.unit() < 0.1 ? random.below(1000) : Infinity;
  const pending = [];
  const asleep = { name: random.pick(['Advance', 'Task']), from: random.below(10), tries: 12 };
  let [calls, invocations] = [0, 0];
  aws.s3.interfere = async ({ caller, invocation }) => {
    if (invocation?.killed) throw named('Killed');
    if (!invocation || caller === 'Trigger') return;
    const fault = faults.get(++calls);
    if (calls === surpriseAt) pending.push(surprise());
    if (calls > lastsFrom && caller === 'Task') throw s3Error('InternalError', 500);
    if (fault === '503') throw s3Error('SlowDown', 503);
    if (!fault) return;
    aws.caches = {};
    invocation.timeOut(named('Sandbox.Timedout'));
    invocation.killed = fault === 'kill' || caller === 'Advance';
    if (invocation.killed) throw named('Killed');
    await setTimeout(random.below(60));
  };
  aws.around = async (name, invoke, _, invocation) => {
    if (name === 'Trigger') return invoke();
    if (random.unit() < 0.05)
      throw named(`${name === 'Evaluator' ? '' : 'Lambda.'}TooManyRequestsException`);
    // An inactive function needs more tries than other faults get.
    if (name === asleep.name && invocations++ >= asleep.from && asleep.tries-- > 0)
      throw named('Lambda.ResourceNotReadyException');
    const repeated = name !== 'Advance' && random.unit() < 0.05;
    return new Promise((resolve, reject) => {
      invocation.timeOut = reject;
      pending.push(invoke().then(resolve, reject));
      if (repeated)
        pending.push(
          setTimeout(random.below(20))
            .then(invoke)
            .catch(() => {}),
        );
    });
  };
  return async () => {
    while (pending.length > 0 || aws.statuses.includes('RUNNING'))
      await Promise.all([...pending.splice(0), aws.idle()]);
    return asleep;
  };
}

async function runSchedule(seed, job, versions) {
  const random = randomSource(7919 * seed);
  const aws = new SimulatedAws({
    defaults: { ...job.options, outputExtension: job.outputExtension },
    laneSeconds: random.pick([0, 240]),
  });
  aws.retryMs = 1;
  aws.s3.listingSeed = seed;
  const jobs = [];
  const drop = async ({ content }) => {
    const { jobIds } = await aws.invoke('Trigger', aws.upload('input/a', content));
    jobs.push(findJob(aws.services('User'), jobIds[0]));
  };
  const surprises = [() => drop(versions[1]), () => jobs[0].requestCancel(), () => {}, () => {}];
  const settled = schedule(aws, random, random.pick(surprises));
  await drop(versions[0]);
  const asleep = await settled();

  const output = `output/a${job.outputExtension ?? ''}`;
  const parts = aws.outputs.filter(
    (key) => key === output || (key.startsWith(output) && key.includes('/part-')),
  );
  const bytes =
    parts.length > 0 ? Buffer.concat(parts.map((key) => aws.s3.objects.get(key).bytes)) : undefined;
  const states = await Promise.all(jobs.map(async (own) => (await own.status()).state));
  const found = bytes ? versions.findIndex((version) => version.bytes.equals(bytes)) : 'none';
  // A replaced input's job may have published before the next one failed.
  const allowed =
    states.at(-1) === 'succeeded' ? [jobs.length - 1] : ['none', ...(jobs.length > 1 ? [0] : [])];
  expect(allowed, `schedule ${seed}: ${states}`).toContain(found);
  expect(
    aws.outputs.some((key) => key.endsWith('.error.txt')),
    `schedule ${seed}: ${states}`,
  ).toBe(states.at(-1) !== 'succeeded');
  expect(new Set(aws.events.map(({ jobId, outcome }) => `${jobId} ${outcome}`))).toEqual(
    new Set(jobs.map(({ id }, at) => `${id} ${states[at]}`)),
  );
  for (const state of states) outcomes.add(state);
  if (asleep.tries < 0 && states.join() === 'succeeded') woken.add(asleep.name);
  for (const key of aws.s3.objects.keys())
    kinds.add(TASKS.get(/\d-([a-z-]+)\/results\//.exec(key)?.[1])?.kind);
}

test.each(JOBS)(
  '$options.method ends in the local bytes or in a clean failure',
  { timeout: 120_000 + 1000 * SCHEDULES },
  async (job) => {
    const versions = await versionsOf(job);
    for (const seed of SEEDS.filter((own) => JOBS[(own - 1) % JOBS.length] === job))
      await runSchedule(seed, job, versions);
  },
);

test('those schedules met every kind of stage and every end', () => {
  expect(
    [...TASKS.values()].filter(({ kind }) => !kinds.has(kind)).map(({ kind }) => kind),
  ).toEqual([]);
  expect([...outcomes].sort()).toEqual(['cancelled', 'failed', 'succeeded', 'superseded']);
});

test('those schedules waited for each function to wake', () => {
  expect([...woken].sort()).toEqual(['Advance', 'Task']);
});
