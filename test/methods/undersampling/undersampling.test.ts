import { expect, test } from 'vitest';
import { RandomStream } from '../../../lib/math/random.js';
import { sequence } from '../../../lib/math/sequences.js';
import { sampleSelectively } from '../../../lib/methods/undersampling/selective-sampling.js';
import { plainDistance, plainNearest, plainPoints } from '../../support/brute-force.js';
import { sandbox } from '../../support/cli.js';
import { balance, countsAfter } from '../../support/jobs.js';
import { named, SimulatedAws } from '../../support/simulated-aws.js';
import { mixedCsv, numericCsv, randomSource, recordsOf } from '../../support/tables.js';

const QUICK = { evaluations: 400, population: 12 };
const keptRows = async (input, options) =>
  recordsOf((await balance(input, { ...options, provenance: true })).text).map((row) =>
    Number(row._source_row),
  );

test.each(['eus-local', 'eus-extreme', 'eus-hybrid', 'pss'])(
  '%s copes with more partitions than rows',
  async (method) => {
    const { summary } = await balance(mixedCsv({ a: 90, b: 10 }), {
      method,
      partitions: 1000,
      ...(method !== 'pss' && { evaluations: 60 }),
    });
    expect(Math.abs(countsAfter(summary).a - 10)).toBeLessThanOrEqual(2.5);
    expect(summary.warnings.join()).toContain('--partitions 1000 is more than');
  },
);

test('eus-local reaches its target by evolution, and names eus-extreme when partitions starve', async () => {
  const input = numericCsv({ a: 1500, b: 100 }, 3);
  const { summary } = await balance(input, { method: 'eus-local', ratio: 0.5 });
  // A count that had to be corrected by seed would be off by exactly 40.
  expect(Math.abs(countsAfter(summary).a - 200)).toBeLessThan(40);
  const [{ fitness, evaluations }] = summary.convergence;
  expect([summary.warnings, evaluations.at(-1), fitness.at(-1) > fitness[0]]).toEqual([
    [],
    10_000,
    true,
  ]);
  expect(
    (
      await balance(input, { method: 'eus-local', partitions: 40, ...QUICK })
    ).summary.warnings.join(),
  ).toContain('eus-extreme');
});

test.each([1, 3])(
  'eus-global gives the same rows whole and in shards, with %i windows',
  async (windows) => {
    const input = numericCsv({ a: 4000, b: 60 }, 5);
    const options = { method: 'eus-global', windows, ...QUICK };
    const whole = await balance(input, options);
    for (const taskMemory of [4000, 16_000, 30_000])
      expect((await balance(input, { ...options, taskMemory })).text).toBe(whole.text);
    const [{ fitness }] = whole.summary.convergence;
    expect(fitness.at(-1)).toBeGreaterThan(fitness[0]);
  },
);

test('the driver gives the same rows when it runs out of time, is killed, or its evaluators fail', async () => {
  const input = numericCsv({ a: 1200, b: 40 }, 4);
  // A driver scores a small table itself, unless that is cut into shards.
  const defaults = { method: 'eus-global', evaluations: 200, population: 12, taskMemory: 3000 };
  const aws = new SimulatedAws({ defaults, laneSeconds: 0 });
  let calls = 0;
  aws.around = async (name, invoke) =>
    name === 'Evaluator' && ++calls % 9 === 0 ? Promise.reject(named('Crash')) : invoke();
  let checkpoints = 0;
  aws.s3.interfere = ({ operation, key, applied }) => {
    if (
      operation === 'PutObject' &&
      key.endsWith('.checkpoint') &&
      !applied &&
      ++checkpoints % 3 === 0
    )
      throw named('Killed');
  };
  await aws.drop('input/a.csv', input);
  expect(aws.text('output/a.csv')).toBe((await balance(input, defaults)).text);
  expect([calls > 100, checkpoints > 15]).toEqual([true, true]);
});

test("the paper's chromosomes go through the store, not through a payload", async () => {
  const aws = new SimulatedAws({
    defaults: { method: 'eus-global', evaluations: 50, target: { a: 55_000 }, taskMemory: 50_000 },
  });
  await aws.drop('input/a.csv', numericCsv({ a: 60_000, b: 50 }, 1));
  expect(aws.statuses).toEqual(['SUCCEEDED']);
  expect(aws.invocations.map(({ name }) => name)).toContain('Evaluator');
  expect(Math.max(...aws.invocations.map(({ bytes }) => bytes))).toBeLessThan(256 * 1024);
  expect(
    aws.s3.requests.some(
      ({ caller, action }) => caller === 'Driver' && action === 's3:DeleteObject',
    ),
  ).toBe(true);
});

test("PSS's deletion step equals the plain procedure", () => {
  const random = randomSource(4);
  const categorical = [false, false];
  const rows = sequence(300).map(() => [random.normal(), random.normal()]);
  const minority = sequence(12).map(() => [2 + random.normal(), random.normal()]);
  const nearest = rows.map((row) => plainNearest(row, minority, categorical, 1)[0]);
  const apart = (a, b) => Math.sqrt(plainDistance(a, b, categorical));
  for (const goal of [150, 40, 3]) {
    const alive = new Set(sequence(300));
    const stream = new RandomStream(1);
    for (const x of stream.shuffle(sequence(290))) {
      if (!alive.has(x)) continue;
      const z = minority[nearest[x].rank];
      const near = [...alive].filter((row) => apart(rows[row], rows[x]) < apart(rows[x], z));
      const radius = apart(rows[x], z) - Math.min(...near.map((row) => apart(rows[row], z)));
      const ball = near.filter((row) => row < 290 && apart(rows[row], rows[x]) < radius);
      for (const row of ball.sort((a, b) => apart(rows[a], rows[x]) - apart(rows[b], rows[x])))
        if (alive.size > goal + 10) alive.delete(row);
    }
    const plain = stream
      .shuffle(
        [...alive].filter((row) => row < 290),
        goal,
      )
      .slice(0, goal);
    const partition = {
      values: Float64Array.from(rows.flat()),
      categorical,
      removable: 290,
      anchors: Float64Array.from(nearest.flatMap(({ rank }) => minority[rank])),
      anchorDistances: Float64Array.from(nearest, ({ distance }) => distance),
    };
    expect(sampleSelectively(partition, goal, new RandomStream(1))).toEqual(plain);
  }
});

test('pss keeps every majority row in a Tomek link, even beyond its target', async () => {
  const input = numericCsv({ a: 900, b: 90 }, 3, 1, 0.4);
  const records = recordsOf(input);
  const { points, categorical } = plainPoints(records, ['x0', 'x1', 'x2']);
  const nearest = points.map(
    (point, row) => plainNearest(point, points, categorical, 1, row)[0].rank,
  );
  const linked = sequence(990).filter(
    (row) =>
      records[row].class === 'a' &&
      records[nearest[row]].class === 'b' &&
      nearest[nearest[row]] === row,
  );
  const majorityOf = (rows) => rows.filter((row) => records[row].class === 'a');
  const kept = majorityOf(await keptRows(input, { method: 'pss', partitions: 3 }));
  expect(kept).toEqual(expect.arrayContaining(linked));
  expect(kept).toHaveLength(90);
  expect(majorityOf(await keptRows(input, { method: 'pss', target: { a: 5 } }))).toEqual(linked);
  expect(
    (await balance(input, { method: 'pss', target: { a: 5 } })).summary.warnings.join(),
  ).toContain('Tomek links');
});

test('a saved ensemble classifies new files, with labels or without', async () => {
  const table = (rows, seed) => {
    const random = randomSource(seed);
    const lines = sequence(rows).map(() => {
      const [amount, kind] = [500 + 1000 * random.unit(), random.pick(['"a, b"', 'c', 'd', 'e'])];
      return `${amount.toFixed(1)},${kind},${amount > 1400 ? 'high' : kind.length > 1 && amount < 900 ? 'odd' : 'plain'}`;
    });
    return `amount,kind,class\n${lines.join('\n')}\n`;
  };
  const fresh = table(400, 2);
  const box = sandbox({
    'train.csv': table(3000, 1),
    'test.csv': fresh,
    'bare.csv': fresh.replace(/,\w+$/gm, ''),
    'other.csv': 'amount,z\n1,2\n',
  });
  await box.run(
    'resample',
    'train.csv',
    '-o',
    'out.csv',
    '-m',
    'eus-extreme',
    '--partitions',
    '3',
    '--evaluations',
    '200',
    '--model',
    'model.json',
  );
  const model = JSON.parse(box.read('model.json'));
  expect(model).toMatchObject({
    formatVersion: 1,
    label: 'class',
    features: [{ type: 'numeric' }, { type: 'categorical' }],
  });
  expect([model.trees.length, JSON.stringify(model).includes('"a, b"')]).toEqual([3, true]);

  const { confusion, scores, classes } = JSON.parse(
    (
      await box.run(
        'predict',
        'model.json',
        'test.csv',
        '-o',
        'scored.csv',
        '--json',
        '--block-size',
        '2k',
      )
    ).stdout,
  );
  expect(scores.gmean).toBeGreaterThan(0.95);
  const lines = String(box.read('scored.csv'))
    .trimEnd()
    .split('\n')
    .map((line) => line.split(',').slice(-3));
  expect(confusion).toEqual(
    classes.map((actual) =>
      classes.map(
        (guess) => lines.filter(([a, b]) => a === actual.name && b === guess.name).length,
      ),
    ),
  );

  expect((await box.run('predict', 'model.json', 'bare.csv', '-o', 'guessed.csv')).stdout).toMatch(
    /class +predicted/,
  );
  expect(
    String(box.read('guessed.csv'))
      .trimEnd()
      .split('\n')
      .map((line) => line.split(',').at(-2)),
  ).toEqual(lines.map((cells) => cells[1]));
  expect(await box.run('predict', 'model.json', 'other.csv', '-o', 'x.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"kind"'),
  });
  expect(await box.run('predict', 'test.csv', 'other.csv', '-o', 'x.csv')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not an evenkeel model'),
  });
});
