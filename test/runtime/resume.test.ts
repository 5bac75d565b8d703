import { readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/library.js';
import { CLI, sandbox, start } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { mixedCsv, randomSource } from '../support/tables.js';

const INPUT = mixedCsv({ common: 400, rare: 50 });
const KILLS = Number(process.env.KILLS ?? 4);

function interruptible() {
  const box = sandbox({ 'in.csv': INPUT });
  const run = (more) =>
    resampleFile(box.path('in.csv'), box.path('out.csv'), {
      workDir: box.path('w'),
      workers: 1,
      ...more,
    });
  const stopIn = (last, more) => {
    const stop = new AbortController();
    const onProgress = ({ stage }) => stage === last && stop.abort();
    return expect(run({ ...more, signal: stop.signal, onProgress })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  };
  return { ...box, run, stopIn };
}

test('SIGKILL at any change to a file, and the same command, give the same bytes and touch nothing else', {
  timeout: 20_000 * KILLS,
}, async () => {
  const flags =
    'resample in.csv -o out.csv -m eus-local:evaluations=60:ratio=0.5+smote --model m.json --block-size 6k --work-dir w'.split(
      ' ',
    );
  const killedAt = async (point) => {
    const box = sandbox({ 'in.csv': INPUT, 'other.csv': 'mine' });
    const counter = box.path('../counter');
    const env = {
      ...box.options.env,
      NODE_OPTIONS: `--require ${resolve('test/support/kill-at.cjs')}`,
      KILL_AT: point,
      KILL_COUNTER: counter,
    };
    const { status } = await start(process.execPath, [CLI, ...flags], { ...box.options, env });
    return { box, status, changes: statSync(counter).size };
  };
  const whole = await killedAt(Infinity);
  const random = randomSource(Number(process.env.FUZZ_SEED ?? 1));
  for (let kill = 0; kill < KILLS; kill++) {
    // Every other one falls near the end, where outputs are published.
    const point = whole.changes - random.below(kill % 2 ? 60 : whole.changes);
    const { box, status } = await killedAt(point);
    const finished = box.files().includes('out.csv');
    const { stderr } = await box.run(...flags);
    expect([status, stderr], `at ${point}`).toEqual([
      null,
      expect.stringMatching(finished ? /^$|already exists/ : /^$/),
    ]);
    expect(box.files(), `at ${point}`).toEqual(whole.box.files());
    for (const name of ['in.csv', 'other.csv', 'out.csv', 'm.json'])
      expect(String(box.read(name))).toBe(String(whole.box.read(name)));
  }
});

test('a job that is resumed with another report writes that one, and leaves the first name alone', async () => {
  const box = interruptible();
  await box.stopIn('assemble', { report: box.path('old.html') });
  writeFileSync(box.path('old.html'), 'mine');
  const { warnings } = await box.run({ report: box.path('new.html'), force: true });
  expect([String(box.read('old.html')), box.files()]).toEqual([
    'mine',
    ['in.csv', 'new.html', 'old.html', 'out.csv', 'w'],
  ]);
  expect(warnings).toEqual([expect.stringContaining('another --report')]);
});

test('a new --task-memory is used', async () => {
  const box = interruptible();
  await box.stopIn('neighbors');
  const { warnings, stages } = await box.run({ taskMemory: 2000 });
  expect(warnings).toEqual([expect.stringContaining('another --task-memory')]);
  expect(stages.find(({ name }) => name === 'neighbors').tasks).toBeGreaterThan(1);
});

test('a file that has taken the output meanwhile is kept', async () => {
  const box = interruptible();
  await box.stopIn('assemble');
  writeFileSync(box.path('out.csv'), 'mine');
  await expect(box.run()).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
});

test('of two equal jobs in one work folder, the second is refused and the first is unharmed', async () => {
  const box = interruptible();
  const results = await Promise.allSettled([box.run(), box.run()]);
  expect(results.map(({ reason }) => reason?.code).sort()).toEqual(['ALREADY_RUNNING', undefined]);
  expect([String(box.read('out.csv')), readdirSync(box.path('w'))]).toEqual([
    (await balance(INPUT)).text,
    [],
  ]);
});

test.each([
  /-split\/objects/,
  /-scan\/(results|total)/,
  /values\//,
  /sizes.log|-neighbors\//,
  /job.json|plans/,
])('scratch files that match %s are cut off, and their work is redone', async (pattern) => {
  const box = interruptible();
  await box.stopIn('synthesize');
  const paths = readdirSync(box.path('w'), { recursive: true }).map((name) =>
    box.path(`w/${name}`),
  );
  const cut = paths.filter((path) => pattern.test(path) && statSync(path).isFile());
  for (const path of cut) truncateSync(path, statSync(path).size >> 1);
  await box.run();
  expect([cut.length > 0, String(box.read('out.csv'))]).toEqual([
    true,
    (await balance(INPUT)).text,
  ]);
});
