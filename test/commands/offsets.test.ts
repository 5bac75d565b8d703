import { tableFromArrays } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { resample } from '../../lib/index.js';
import { sequence } from '../../lib/math/sequences.js';
import { deviation, sum } from '../../lib/math/statistics.js';
import { sandbox } from '../support/cli.js';
import { balance, compare } from '../support/jobs.js';
import { fitLogistic } from '../support/logistic.js';
import { mean } from '../support/real-data.js';
import { csvOf, logisticRows, numericCsv, recordsOf, tally } from '../support/tables.js';

const GUIDED = { method: 'guided', offsets: true };
const SMALL = numericCsv({ a: 600, b: 40 }, 2, 1, 1.5);
const THREE = numericCsv({ m: 600, z: 60, a: 40 }, 2, 1, 1.5);

/** Of one class against "common", from the starting scores that the summary advises. */
function coefficientsOf({ text, summary: { baseLogit } }, name, useOffsets = true) {
  const single = typeof baseLogit === 'number';
  const base = single ? baseLogit : baseLogit[name] - baseLogit.common;
  const rows = recordsOf(text)
    .filter((row) => [name, 'common'].includes(row.class))
    .map((row) => ({
      x: [1, Number(row.x0), Number(row.x1)],
      y: Number(row.class === name),
      offset:
        base + useOffsets * (single ? row._offset : row[`_offset_${name}`] - row._offset_common),
    }));
  const [intercept, ...slopes] = fitLogistic(rows);
  return [intercept + base, ...slopes];
}

const errorOf = (found, truth) =>
  Math.max(...truth.map((value, at) => Math.abs(found[at] - value)));

describe('a logistic model that is fitted with offsets recovers the coefficients', () => {
  test.each(['guided:ratio=0.5', 'rus', 'rus:ratio=0.15+guided:ratio=0.5'])(
    'after %s',
    async (method) => {
      const slope = fc.integer({ min: 7, max: 14 }).map((tenths) => tenths / 10);
      await fc.assert(
        fc.asyncProperty(slope, slope, fc.nat(999), async (first, second, seed) => {
          const truth = [-4.2, first, -second];
          const result = await balance(csvOf(logisticRows(40_000, { rare: truth }, seed)), {
            method,
            offsets: true,
            seed,
          });
          expect(errorOf(coefficientsOf(result, 'rare'), truth)).toBeLessThan(0.2);
          expect(errorOf(coefficientsOf(result, 'rare', false), truth)).toBeGreaterThan(1);
        }),
        { numRuns: 3, endOnFailure: true },
      );
    },
  );

  test('of three classes, in a table that is shrunk twice', async () => {
    const truth = { often: [-2.5, 1, 0], seldom: [-4, 0.5, -1] };
    const once = await balance(csvOf(logisticRows(40_000, truth)), { ...GUIDED, ratio: 0.2 });
    const twice = await balance(once.text, { method: 'guided', ratio: 0.6, seed: 1 });
    expect(twice.summary.warnings).toEqual([]);
    for (const result of [once, twice])
      for (const name of Object.keys(truth))
        expect(errorOf(coefficientsOf(result, name), truth[name])).toBeLessThan(0.15);
  });

  test('where a budget drops rare rows too', async () => {
    const truth = [-2.5, 1, -1];
    const result = await balance(csvOf(logisticRows(30_000, { rare: truth })), {
      ...GUIDED,
      maxRows: 4000,
    });
    expect(result.summary.classes[1].after).toBeLessThan(0.6 * result.summary.classes[1].before);
    expect(errorOf(coefficientsOf(result, 'rare'), truth)).toBeLessThan(0.15);
  });
});

test.each([
  ['offsets', { offsets: true }],
  ["the rows' weights", { weightColumn: 'w' }],
  ['both', { offsets: true, weightColumn: 'w' }],
])('with %s, weighted sums are unbiased over seeds', async (_, options) => {
  const rows = recordsOf(SMALL).map((row, at) => ({ w: 1 + (at % 3) + 4 * (row.x1 < -1), ...row }));
  const sumsOf = (some, weightOf) =>
    [() => 1, (row) => Number(row.x0), (row) => Number(row.x1 < -1)].map((of) =>
      sum(some.map((row) => weightOf(row) * of(row))),
    );
  const samples = [];
  for (const seed of sequence(40)) {
    const { text } = await balance(csvOf(rows), { method: 'guided', seed, ...options });
    samples.push(sumsOf(recordsOf(text), (row) => row._weight));
  }
  for (const [at, truth] of sumsOf(rows, (row) => (options.weightColumn ? row.w : 1)).entries()) {
    const estimates = samples.map((sums) => sums[at]);
    expect(Math.abs(mean(estimates) - truth)).toBeLessThan(
      (3 * deviation(estimates)) / Math.sqrt(samples.length),
    );
  }
});

test("a common row's offset is the logarithm of its weight, and a row without a label has none", async () => {
  const { text, summary } = await balance(`${SMALL}0.5,0.5,\n`, GUIDED);
  const rows = recordsOf(text);
  expect(summary).toMatchObject({ baseLogit: Math.log(40 / 600), offsetClass: 'b' });
  for (const row of rows.filter((each) => each.class === 'a'))
    expect(Number(row._offset)).toBeCloseTo(Math.log(row._weight), 7);
  expect(rows.filter((row) => row.class === 'b' && row._offset > 0)).not.toEqual([]);
  expect(rows.at(-1)).toMatchObject({ class: '', _weight: '1', _offset: '0' });
});

test('the bytes are the same for any blocks and task memory, also the second time', async () => {
  const cuts = fc.record({
    blockSize: fc.integer({ min: 300, max: 6000 }),
    taskMemory: fc.integer({ min: 1024, max: 40_000 }),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(SMALL, THREE),
      cuts,
      fc.boolean(),
      async (input, cut, shuffle) => {
        let table = input;
        for (const ratio of [0.2, 0.8]) {
          const options = { ...GUIDED, ratio, shuffle };
          const { text } = await balance(table, options);
          expect((await balance(table, { ...options, ...cut })).text).toBe(text);
          table = text;
        }
      },
    ),
    { numRuns: 6, endOnFailure: true },
  );
});

describe('a table that is shrunk again', () => {
  const [FIRST, SECOND] = [
    { ...GUIDED, ratio: 0.2 },
    { ...GUIDED, ratio: 0.5, seed: 1 },
  ];
  const correctionsIn = (rows) =>
    rows
      .map((row) =>
        [
          row.x0,
          row._weight,
          ...Object.keys(row)
            .filter((name) => name.startsWith('_offset'))
            .sort()
            .map((name) => row[name]),
        ].map(Number),
      )
      .sort((a, b) => a[0] - b[0]);
  const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 5)));
  const twiceAsCsv = async (input) =>
    recordsOf((await balance((await balance(input, FIRST)).text, SECOND)).text);
  const asCsv = async (bytes, from) =>
    recordsOf((await balance(bytes, { method: 'rus', target: {} }, { from, to: 'out.csv' })).text);

  test.each(
    ['csv', 'jsonl', 'arff', 'parquet', 'arrow'].flatMap((format, at, all) => [
      [format, format, 2],
      [format, all[(at + 1) % all.length], 3],
      [format, all[(at + 2) % all.length], 2],
    ]),
  )(
    'has the same weights and offsets from %s to %s, with %d classes',
    async (from, to, classes) => {
      const input = classes === 2 ? SMALL : THREE;
      const once = await balance(input, FIRST, { to: `a.${from}` });
      const more = { shuffle: classes === 2, provenance: true, blockSize: 1500 };
      const twice = await balance(
        once.bytes,
        { ...SECOND, ...more },
        { from: `a.${from}`, to: `b.${to}` },
      );
      expect(correctionsIn(await asCsv(twice.bytes, `b.${to}`))).toEqual(
        near(correctionsIn(await twiceAsCsv(input))),
      );
    },
  );

  test('keeps its semicolons and decimal commas', async () => {
    const european = (text) => text.replaceAll(',', ';').replaceAll('.', ',');
    const once = await balance(european(SMALL), FIRST);
    expect((await balance(once.text, SECOND)).text).toBe(european(csvOf(await twiceAsCsv(SMALL))));
  });

  test.each(['records', 'an Arrow table'])('comes back as %s', async (kind) => {
    const rows = recordsOf(SMALL).map((row) => ({
      x0: Number(row.x0),
      x1: Number(row.x1),
      class: row.class,
    }));
    const columns = Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]);
    const input = kind === 'records' ? rows : tableFromArrays(Object.fromEntries(columns));
    const { data } = await resample((await resample(input, FIRST)).data, SECOND);
    const found = kind === 'records' ? data : data.toArray().map((row) => row.toJSON());
    expect(correctionsIn(found)).toEqual(near(correctionsIn(await twiceAsCsv(SMALL))));
  });

  test('speaks of the same class, though that now has more rows', async () => {
    const once = await balance(SMALL, { method: 'rus', offsets: true, target: { a: 30 } });
    const { text, summary } = await balance(once.text, { method: 'rus', target: { a: 15 } });
    expect(summary).toMatchObject({
      offsetClass: 'b',
      baseLogit: expect.closeTo(Math.log(40 / 600), 6),
    });
    expect(tally(recordsOf(text).map((row) => Math.exp(row._offset).toFixed(3)))).toEqual({
      '40.000': 55,
    });
  });

  test('keeps classes with odd names apart', async () => {
    const odd = THREE.replace(/,z$/gm, ',"x, y"').replace(/,a$/gm, ",it's 1");
    for (const name of ['a.csv', 'a.arff']) {
      const once = await balance(odd, FIRST, { to: name });
      const { summary } = await balance(once.bytes, SECOND, { from: name });
      expect([Object.keys(summary.baseLogit), summary.warnings]).toEqual([
        ['m', 'x, y', "it's 1"],
        [],
      ]);
    }
  });

  test('gets weights alone where it has no offsets', async () => {
    const once = await balance(SMALL, { method: 'guided', ratio: 0.2 });
    const { text, summary } = await balance(once.text, SECOND);
    expect([text.split('\n')[0], summary.baseLogit]).toEqual(['x0,x1,class,_weight', undefined]);
    expect(summary.notes).toContainEqual(expect.stringContaining('weights alone'));
  });

  test('warns of offsets that another method has made stale, then and later', async () => {
    const grown = await balance((await balance(SMALL, FIRST)).text, { ratio: 0.3 });
    expect(grown.summary.warnings).toEqual([expect.stringContaining('no longer holds')]);
    expect((await balance(grown.text, SECOND)).summary.warnings).toContainEqual(
      expect.stringContaining('does not follow from its _offset'),
    );
  });

  test('needs its --weight-column again, and says so', async () => {
    const input = csvOf(recordsOf(SMALL).map((row, at) => ({ w: 1 + (at % 3), ...row })));
    const { text } = await balance(input, { ...FIRST, weightColumn: 'w' });
    const again = async (weightColumn) =>
      (await balance(text, { ...SECOND, weightColumn })).summary;
    expect((await again()).warnings).toContainEqual(expect.stringContaining('give that again'));
    const { warnings, notes } = await again('w');
    expect([warnings, notes.at(-1)]).toEqual([
      [],
      expect.stringContaining('train with "w" as the weights'),
    ]);
  });
});

test.each([
  ['a rare class that is labelled 0', SMALL.replace(/,a$/gm, ',c'), [[600 / 40, 40 / 600]], 'c'],
  [
    'classes that are words',
    THREE,
    [
      [40 / 700, 1],
      [600 / 700, 40 / 600],
      [60 / 700, 40 / 60],
    ],
  ],
  [
    'classes that are numbers',
    THREE.replace(/,([mza])$/gm, (_, name) => `,${{ m: 10, z: 2, a: 9 }[name]}`),
    [
      [60 / 700, 40 / 60],
      [40 / 700, 1],
      [600 / 700, 40 / 600],
    ],
  ],
])("LIBSVM's starting scores follow its labels, for %s", async (_, input, factors, offsetClass) => {
  const box = sandbox({ 'in.csv': input });
  const { stdout } = await box.run(
    'resample',
    'in.csv',
    '-o',
    'out.libsvm',
    '-m',
    'rus',
    '--offsets',
    '--json',
  );
  expect(box.files()).toEqual(['in.csv', 'out.libsvm', 'out.libsvm.init', 'out.libsvm.row_weight']);
  expect(JSON.parse(stdout).offsetClass).toBe(offsetClass);
  const [first] = String(box.read('out.libsvm.init')).split('\n');
  expect(first.split('\t').map(Number)).toEqual(
    factors.map(([base, chance]) => expect.closeTo(Math.log(base * chance), 7)),
  );
});

test('a shuffled LIBSVM file keeps each row with its starting score, and is shrunk again by its weights', async () => {
  const box = sandbox({ 'in.csv': SMALL });
  const linesOf = (name) => String(box.read(name)).trimEnd().split('\n');
  const rowsOf = async (name, ...flags) => {
    await box.run('resample', 'in.csv', '-o', name, '-m', 'guided', '--offsets', ...flags);
    const files = ['', '.init', '.row_weight'].map((end) => linesOf(name + end));
    return files[0].map((_, at) => files.map((lines) => lines[at]).join()).sort();
  };
  expect(await rowsOf('a.libsvm', '--shuffle', '--block-size', '2000')).toEqual(
    await rowsOf('b.libsvm'),
  );
  const { stdout } = await box.run(
    'resample',
    'a.libsvm',
    '-o',
    'c.libsvm',
    '-m',
    'rus',
    '--offsets',
  );
  expect(stdout).toContain('weights alone');
  expect(sum(linesOf('c.libsvm.weight').map(Number))).toBeCloseTo(
    sum(linesOf('a.libsvm.row_weight').map(Number)),
    4,
  );
});

test.each([
  [{ method: 'guided+smote' }, /which smote does not tell/],
  [{ method: 'smote' }, /no effect on smote/],
  [{ method: 'rus', replacement: true }, /drawn once/],
])('offsets are refused with %j', async (options, message) => {
  await expect(balance(SMALL, { ...options, offsets: true })).rejects.toThrow(message);
});

test('evaluate judges with offsets, and says which classifier cannot', async () => {
  const input = csvOf(logisticRows(6000, { rare: [-3.5, 1, -1] }));
  const { summary } = await compare(input, {
    methods: ['rus:offsets', 'rus'],
    classifier: ['logistic', 'tree'],
    folds: 2,
  });
  const [withOffsets, without] = summary.results.filter(({ method }) =>
    /^rus(:offsets(=true)?)?$/.test(method),
  );
  expect(Math.abs(withOffsets.predictedOverTrue - 1)).toBeLessThan(0.15);
  expect(without.predictedOverTrue).toBeGreaterThan(3);
  expect(summary.warnings).toEqual([expect.stringContaining('tree takes no offsets')]);
});
