import { describe, expect, test } from 'vitest';
import { renderResult } from '../../lib/cli/render.js';
import { sequence } from '../../lib/math/sequences.js';
import { agreementOf } from '../../lib/metrics/verdict.js';
import { balance, compare } from '../support/jobs.js';
import { numericCsv } from '../support/tables.js';
import { trialsOf } from '../support/trials.js';

const SIGNAL = numericCsv({ a: 1500, b: 90 }, 2, 1, 1.5);
const NOISE = numericCsv({ a: 170, b: 30 }, 2, 1, 0);

/** Puts a column before the others. */
function withColumn(input, name, cellOf) {
  const [header, ...lines] = input.trimEnd().split('\n');
  return `${name},${header}\n${lines.map((line, row) => `${cellOf(row, line.at(-1))},${line}\n`).join('')}`;
}

const dayOf = (row) => new Date(Date.UTC(2024, 0, 1 + row)).toISOString().slice(0, 10);
const quick = async (input, options) =>
  (await compare(input, { methods: ['rus'], folds: 2, ...options })).summary;

test('by default the tree judges and then boost, and the sizes include guided', async () => {
  const { summary } = await compare(SIGNAL, { classifier: undefined, curve: undefined, folds: 2 });
  const { classifiers, classifier, results, verdict, conclusion, warnings } = summary;
  expect(classifiers.map((own) => own.classifier)).toEqual(['tree', 'boost']);
  expect(classifiers[0]).toMatchObject({ classifier, results, verdict });
  expect(results.map(({ gmean }) => gmean)).toEqual(
    (await quick(SIGNAL, { methods: undefined })).results.map(({ gmean }) => gmean),
  );
  const { points, sentence } = classifiers[1].sizes;
  expect(
    points.map(({ method, ratio, rowsKept }) => [method, ratio, Math.round(1590 * rowsKept)]),
  ).toEqual(
    ['rus', 'guided'].flatMap((method) => [
      [method, 1, 180],
      [method, 0.33, 362],
      [method, 0.1, 990],
    ]),
  );
  expect([sentence, conclusion.at(-1), warnings]).toEqual([
    expect.stringMatching(/^No size can be advised.*folds that differ by ±0\.\d+/),
    expect.stringContaining('The classifiers'),
    [],
  ]);
});

test('weights bring the predicted rate back, and the threshold is then tuned', async () => {
  const [plain, weighted] = await Promise.all(
    [false, true].map(
      async (weights) =>
        (await quick(SIGNAL, { methods: ['rus', 'guided'], classifier: 'logistic', weights }))
          .results,
    ),
  );
  expect(plain[2].predictedOverTrue).toBeGreaterThan(3);
  for (const own of [weighted[2], plain[3]]) {
    expect(Math.abs(own.predictedOverTrue - 1)).toBeLessThan(0.35);
    expect([own.logLoss < plain[2].logLoss, own.gmean > 0.78]).toEqual([true, true]);
  }
});

test.each([
  [
    [true, false],
    ['rus', 'none'],
    /disagree: resampling leads under tree, but does not help boost/,
  ],
  [[true, true], ['rus', 'smote'], /rus for tree, smote for boost/],
  [[false, false], ['rus', 'none'], /agree that resampling does not help/],
])('the closing words on %j', (helps, winners, words) => {
  const judged = ['tree', 'boost'].map((classifier, at) => ({
    classifier,
    verdict: { helps: helps[at], winner: winners[at] },
  }));
  expect(agreementOf(judged)).toMatch(words);
});

describe('--time', () => {
  const mixed = (row) => (row * 37) % 200;
  test.each([
    ['ISO dates', (row) => dayOf(mixed(row))],
    ['dates with the day first', (row) => dayOf(mixed(row)).split('-').reverse().join('/')],
    ['numbers', mixed],
  ])('tests on later rows than it trains on, by %s', async (_, cellOf) => {
    const { scratch, summary } = await compare(withColumn(NOISE, 'when', cellOf), {
      time: 'when',
      methods: ['smote'],
      folds: 3,
      blockSize: 900,
    });
    const trials = await trialsOf(scratch);
    expect([summary.columns[0].role, trials.length]).toEqual(['ignored', 6]);
    for (const { training, test: held } of trials)
      expect([...training].map(mixed).sort((a, b) => a - b)).toEqual(
        sequence(Math.min(...[...held].map(mixed))),
      );
  });

  test('says what it cannot read', async () => {
    const run = (cellOf) => quick(withColumn(NOISE, 'when', cellOf), { time: 'when' });
    expect((await run((row) => (row < 3 ? '' : dayOf(row)))).warnings).toEqual([
      expect.stringContaining('3 rows have no time'),
    ]);
    await expect(run((row) => `${1 + (row % 12)}/${1 + (row % 7)}/2024`)).rejects.toThrow(
      /day first or the month/,
    );
    await expect(run(() => 'soon')).rejects.toThrow(/holds no dates/);
  });
});

test.each([
  [
    'rows in time order',
    () => withColumn(NOISE, 'day', (row) => dayOf(row >> 1)),
    /order of "day".*--time/,
  ],
  [
    'a number that gives the label away',
    () => withColumn(NOISE, 'refund', (row, label) => (label === 'b' ? 5 + (row % 40) / 7 : '')),
    /one column alone: "refund"/,
  ],
  [
    'a category that does',
    () => withColumn(NOISE, 'state', (row, label) => `${label}${row % 2}`),
    /one column alone: "state"/,
  ],
  [
    'added columns',
    async () => (await balance(NOISE, { method: 'rus', weights: true })).text,
    /resampled already/,
  ],
  [
    'rows oversampled to half, and shuffled',
    async () => (await balance(NOISE, { ratio: 0.5, shuffle: true })).text,
    /resampled already.*two to one/,
  ],
  ['appended rows', async () => (await balance(NOISE)).text, /resampled already/],
])('it warns of %s', async (_, input, warning) => {
  expect((await quick(await input())).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a table that is sorted by class, with dates in no order, draws no warning', async () => {
  const [header, ...lines] = withColumn(numericCsv({ a: 170, b: 60 }, 2), 'day', dayOf)
    .trimEnd()
    .split('\n');
  expect(
    (
      await quick(
        [
          header,
          ...lines.sort(
            (a, b) => a.at(-1).localeCompare(b.at(-1)) || a.slice(11).localeCompare(b.slice(11)),
          ),
        ].join('\n'),
      )
    ).warnings,
  ).toEqual([]);
});

test('more classes than the tree has leaves is said, and not shown as 0', async () => {
  const rows = sequence(441).map((row) =>
    [...sequence(10).map((at) => Number(at === row % 11)), `c${row % 11}`].join(),
  );
  const summary = await quick(
    [[...sequence(10).map((at) => `f${at}`), 'label'].join(), ...rows].join('\n'),
  );
  expect(summary.warnings).toEqual([
    expect.stringContaining('too few leaves for these 11 classes'),
  ]);
  expect(renderResult(summary)).toMatch(/\n +none +– /);
});

test("one method's refusal leaves the rest, and counts are said to be a fold's", async () => {
  const { results, refused, warnings } = await quick(NOISE, {
    methods: ['rus:target=a=160', 'smote'],
  });
  expect([results.at(-1).method, results.length, refused[0].method]).toEqual([
    'smote',
    3,
    'rus:target=a=160',
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/not scored. In a fold's training part.*has 85 rows.*--methods smote/),
  ]);
  await expect(quick(NOISE, { target: { a: 160 } })).rejects.toThrow(/fold's training part/);
});

test('a warning appears once, though the folds differ in their counts', async () => {
  const { warnings } = await quick(numericCsv({ a: 60, b: 7 }, 2), {
    methods: ['smote'],
    folds: 3,
  });
  expect(warnings).toEqual([expect.stringContaining('k is lowered')]);
});
