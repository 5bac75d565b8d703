import { expect, test } from 'vitest';
import { evaluate } from '../../lib/index.js';
import { sequence } from '../../lib/math/sequences.js';
import { sum } from '../../lib/math/statistics.js';
import { sandbox } from '../support/cli.js';
import { balance, compare, foresee } from '../support/jobs.js';
import { csvOf, numericCsv, randomSource, recordsOf } from '../support/tables.js';

const PLAIN = recordsOf(numericCsv({ 0: 380, 1: 40 }, 2, 1, 1.5));
const ROWS = PLAIN.map((row, at) => ({
  ...row,
  sample_weight: row.class === '0' ? 9 + (at % 3) : 1 + (at % 2),
}));
const INPUT = csvOf(ROWS);
const NAMED = { weightColumn: 'sample_weight' };
const LIBSVM = ROWS.map((row) => `${row.class} 1:${row.x0} 2:${row.x1}\n`).join('');

const totalsOf = (rows, column) =>
  ['0', '1'].map((name) =>
    sum(rows.filter((row) => row.class === name).map((row) => Number(row[column]))),
  );
const TOTALS = totalsOf(ROWS, 'sample_weight');

test('a column that is named like weights gets a warning, and is no feature once it is named', async () => {
  expect((await balance(INPUT, { method: 'guided' })).summary.warnings).toEqual([
    expect.stringMatching(/"sample_weight" is read as a feature.*--weight-column/),
    expect.stringMatching(/one column alone: "sample_weight".*--weight-column/),
  ]);
  const { text, summary } = await balance(INPUT, { method: 'guided', ...NAMED });
  const [common, rare] = totalsOf(recordsOf(text), '_weight');
  expect([summary.warnings, summary.columns.at(-1).role, rare]).toEqual([[], 'ignored', TOTALS[1]]);
  expect(Math.abs(common / TOTALS[0] - 1)).toBeLessThan(0.25);
  expect(summary.notes.join()).not.toContain('not see');
});

test.each([
  'rus',
  'rus:replacement',
  'ros',
  'smote',
  'borderline-smote',
  'adasyn',
  'svm-smote',
  'kmeans-smote',
  'nearmiss',
  'centroids',
  'pss',
  'hardness',
  'eus-global:evaluations=100',
  'eus-extreme:evaluations=100',
  'tomek',
  'enn',
  'oss',
  'rus:ratio=0.3+smote+ros:target=1=200+tomek',
])("after %s a row's weight is its parent's, times its class's", async (method) => {
  const { text } = await balance(INPUT, { method, provenance: true, blockSize: 3000, ...NAMED });
  const rows = recordsOf(text);
  expect(totalsOf(rows, '_weight')).toEqual(TOTALS.map((total) => expect.closeTo(total, 4)));
  for (const name of ['0', '1']) {
    const factors = rows
      .filter((row) => row.class === name)
      .map((row) => row._weight / ROWS[row._source_row].sample_weight);
    expect(Math.max(...factors) / Math.min(...factors)).toBeCloseTo(1, 7);
  }
});

test('an earlier _weight is multiplied in place, though it held whole numbers', async () => {
  const { text } = await balance(INPUT.replace('sample_weight', '_weight'), {
    method: 'rus',
    ratio: 0.3,
  });
  expect(text.split('\n')[0]).toBe('x0,x1,class,_weight');
  expect(totalsOf(recordsOf(text), '_weight')).toEqual(
    TOTALS.map((total) => expect.closeTo(total, 4)),
  );
});

test("ARFF's braces are read as weights", async () => {
  const head =
    '@relation r\n@attribute x0 real\n@attribute x1 real\n@attribute class {0,1}\n@data\n';
  const arff =
    head + ROWS.map((row) => `${row.x0},${row.x1},${row.class},{${row.sample_weight}}\n`).join('');
  const { text } = await balance(arff, { method: 'rus' }, { from: 'in.arff' });
  const rows = Array.from(text.matchAll(/,([01]),\{([^}]+)\}$/gm), ([, name, weight]) => ({
    class: name,
    weight,
  }));
  expect([rows.length, ...totalsOf(rows, 'weight')]).toEqual([
    80,
    ...TOTALS.map((total) => expect.closeTo(total, 4)),
  ]);
});

test('an earlier _weight goes into braces, and is no attribute', async () => {
  const { text } = await balance(
    INPUT.replace('sample_weight', '_weight'),
    { method: 'rus' },
    { to: 'out.arff' },
  );
  expect([text.includes('_weight'), text.match(/^[^,]+,[^,]+,[01],\{[\d.]+\}$/gm).length]).toEqual([
    false,
    80,
  ]);
});

test('the .weight beside a LIBSVM file is multiplied in, and must fit it', async () => {
  const weights = ROWS.map((row) => `${row.sample_weight}\n`).join('');
  const box = sandbox({
    'a.libsvm': LIBSVM,
    'a.libsvm.weight': weights,
    'b.libsvm': LIBSVM,
    'b.libsvm.weight': '1\n2\n',
  });
  await box.run('resample', 'a.libsvm', '-o', 'out.libsvm', '-m', 'rus', '--block-size', '2000');
  expect(sum(String(box.read('out.libsvm.weight')).split('\n').map(Number))).toBeCloseTo(
    sum(TOTALS),
    4,
  );
  const { stderr } = await box.run('resample', 'b.libsvm', '-o', 'other.libsvm', '-m', 'rus');
  expect(stderr).toMatch(/b.libsvm.weight must have .* 420 rows, but it has 2/);
});

test('LIBSVM with label:weight is refused, and not read as other text', async () => {
  await expect(
    balance(LIBSVM.replace(/^\d/gm, '$&:10'), { method: 'rus' }, { from: 'in.libsvm' }),
  ).rejects.toThrow(/line 1: the label "\d:10" has a weight after it/);
});

test.each(['-1', ''])('the weight "%s" is refused with its row', async (weight) => {
  const input = csvOf(ROWS.with(6, { ...ROWS[6], sample_weight: weight }));
  await expect(balance(input, { method: 'rus', ...NAMED })).rejects.toThrow(
    /row 7: column "sample_weight" must hold a weight of 0 or more/,
  );
});

test('a dry run plans for the weights', async () => {
  const { classes, stages } = await foresee(INPUT, { method: 'guided+smote', ...NAMED });
  expect(classes.map(({ after }) => after)).toEqual([160, 160]);
  expect(stages.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['read-weights', 'inherit-weights']),
  );
});

test('counts give away random labels as a feature, and as weights they train and score', async () => {
  const random = randomSource(1);
  const input = csvOf(
    sequence(400).map((row) => ({
      a: random.normal().toFixed(3),
      b: random.normal().toFixed(3),
      count: row % 4 ? 30 + random.below(9) : 1,
      label: Number(row % 4 === 0),
    })),
  );
  const judged = async (options) =>
    (await compare(input, { methods: ['rus'], classifier: 'logistic', ...options })).summary;
  const asFeature = await judged();
  expect([asFeature.results[0].rocAuc, asFeature.warnings[0]]).toEqual([
    1,
    expect.stringContaining('--weight-column'),
  ]);
  const {
    results: [plain],
    warnings,
    notes,
  } = await judged({ weightColumn: 'count' });
  expect([warnings, notes.join().includes('not see')]).toEqual([[], false]);
  expect(plain.rocAuc).toBeLessThan(0.6);
  expect(plain.averagePrecision).toBeLessThan(0.05);
  expect(plain.predictedOverTrue).toBeCloseTo(1, 1);
});

test("a test file's weights count as repeated rows would, with a warning", async () => {
  const held = recordsOf(numericCsv({ 0: 60, 1: 30 }, 2, 2, 1.5)).map((row) => ({
    ...row,
    _weight: row.class === '0' ? 10 : 1,
  }));
  const box = sandbox({
    'in.csv': csvOf(PLAIN),
    'weighted.csv': csvOf(held),
    'repeated.csv': csvOf(held.flatMap(({ _weight, ...row }) => sequence(_weight).map(() => row))),
  });
  const on = (name) =>
    evaluate(box.path('in.csv'), {
      test: box.path(name),
      methods: ['rus'],
      classifier: 'logistic',
      curve: false,
    });
  const [weighted, repeated] = [await on('weighted.csv'), await on('repeated.csv')];
  for (const score of ['averagePrecision', 'rocAuc', 'logLoss', 'f1', 'predictedOverTrue'])
    expect(weighted.results[0][score]).toBeCloseTo(repeated.results[0][score], 6);
  expect(weighted.warnings).toEqual([expect.stringContaining('have weights')]);
});

test('offsets are read for the class that they were written for, where the rarer class weighs more', async () => {
  const rows = Array.from({ length: 1100 }, (_, a) => `${a},${a < 100 ? '1000,0' : '1,1'}`);
  const options = { method: 'rus', offsets: true, weightColumn: 'w' };
  const first = await balance(`a,w,y\n${rows.join('\n')}\n`, { ...options, ratio: 0.25 });
  const { text, summary } = await balance(first.text, { ...options, ratio: 0.5 });
  expect([first.summary.offsetClass, summary.offsetClass]).toEqual(['0', '1']);
  expect(Number(recordsOf(text)[0]._offset)).toBeCloseTo(Math.log(200 / 1000), 6);
});
