import { expect, test } from 'vitest';
import { costSection } from '../../lib/report/sample.js';
import { ladderTable } from '../../lib/report/sizing.js';
import { csvOf, logisticRows, numericCsv } from '../support/tables.js';
import { parsed, reportOn } from './pages.js';

const ROWS = logisticRows(8000, { rare: [-6.5, 3, 1] });
const FEW = numericCsv({ a: 900, b: 60 }, 8, 1, 1);

test('the page on shrink answers its questions in order, and is the same for any block size', async () => {
  const { page, texts, summary } = await reportOn(csvOf(ROWS), 'shrink');
  expect(texts('h2')).toEqual([
    'Rows by class',
    'What it costs a model',
    'The sizes that were tried',
    'The columns that the pilot leans on',
    'Removed and kept rows of class "common"',
    'How to train',
    'To reproduce',
  ]);
  expect(texts('h3')).toEqual(['x0', 'x1']);
  expect(texts('svg text').join()).toMatch(/This sample: [\d.]+% ±.*Uniform, of this size: /);
  const [python] = texts('pre.python');
  expect(python).toMatch(/evenkeel\.load\("out\.csv", label="class"\)\.split.*train\.fit/s);
  expect(texts('p, li').filter((text) => text === summary.notes.at(-1))).toHaveLength(1);
  expect((await reportOn(csvOf(ROWS), 'shrink', '--block-size', '20000')).page).toBe(page);
});

test('a leak heads the page, and is marked among the columns', async () => {
  const leaky = ROWS.map((row) => ({ fee: row.class === 'rare' ? 15 : 0, ...row }));
  const { texts } = await reportOn(csvOf(leaky), 'shrink');
  expect(texts('h2')[0]).toBe('Possible leak: "fee"');
  expect(texts('dd').filter((text) => text.endsWith('leak'))).toHaveLength(1);
});

test('a uniform sample has no charts of rows, and none are read for it', async () => {
  const weak = csvOf(logisticRows(8000, { rare: [-3, 0.4, 0] }));
  const { texts, summary } = await reportOn(weak, 'shrink');
  expect(summary.sizing.guided).toBe(false);
  expect(texts('h2').join()).not.toContain('Removed and kept');
  expect(summary.stages.map(({ name }) => name)).not.toContain('sample');
});

test('guided shows the leading columns alone, and advice where it has no offsets', async () => {
  const { texts } = await reportOn(FEW, 'resample', '-m', 'guided');
  expect(texts('h2')).toContain('The columns that the pilot leans on');
  expect([texts('h3').length, texts('pre.python').length]).toEqual([6, 1]);
  expect(texts('p').join()).toContain('train with _weight');
});

test('LIBSVM gets advice and no Python', async () => {
  const { texts } = await reportOn(FEW, 'shrink', '-o', 'out.libsvm');
  expect(texts('pre.python')).toEqual([]);
  expect(texts('p').join()).toContain('out.libsvm.init');
});

test('an output that describes itself is loaded without options', async () => {
  const { texts } = await reportOn(FEW, 'shrink', '--ignore', 'x0', '-o', 'out.parquet');
  expect(texts('pre.python')[0]).toContain('evenkeel.load("out.parquet").split');
});

test("the Python keeps users' text in literals, and follows the job's options", async () => {
  const rows = ROWS.slice(0, 2000).map((row, at) => ({
    x: row.x0,
    '"</pre>"");b\\"': at,
    w: 1 + (at % 3),
    part: at % 5 ? 'train' : 'test',
    class: row.class,
  }));
  const flags = ['--weight-column', 'w', '--only', 'part=train', '--ignore', '</pre>");b\\'];
  const [python] = (await reportOn(csvOf(rows), 'shrink', ...flags)).texts('pre.python');
  expect(python).toContain(
    String.raw`label="class", ignore=["</pre>\");b\\"], weight_column="w", only="part=train")`,
  );
});

const rung = (multiple, quality) => ({
  ratio: 1 / multiple,
  rowsKept: multiple / 100,
  quality,
  margin: 0.005,
  logLoss: 0.1,
  predictedOverTrue: 1,
});
const LADDER = [rung(4, 0.9), rung(16, 1)];

test('the largest rung is shown as the reference', () => {
  expect(ladderTable({ ladder: LADDER }).map((row) => row[2])).toEqual([
    'quality',
    '90.0% ±0.5',
    'reference',
  ]);
});

test.each([
  ['above the ladder', { rowsKept: 0.32, quality: null }, ['At 4 : 1: 90.0% ±0.5']],
  ['of all rows', { rowsKept: 1, quality: 1, margin: 0 }, ['At 4 : 1: 90.0% ±0.5']],
  [
    'that is uniform and above 100%',
    { rowsKept: 0.04, quality: 1.02, margin: 0.03, guided: false },
    ['This uniform sample: 102.0% ±3.0', 'Guided, of this size: 90.0% ±0.5'],
  ],
  ['with only a reference', { rowsKept: 0.16, quality: null, ladder: LADDER.slice(1) }, []],
])('the chart of the cost of a sample %s shows what was measured', (_, given, names) => {
  const sizing = { wanted: 0.99, guided: true, uniform: null, ladder: LADDER, ...given };
  const { texts } = parsed(`<body>${costSection({ sizing }).text ?? ''}</body>`);
  expect(texts('[aria-label=text] text')).toEqual(names);
});
