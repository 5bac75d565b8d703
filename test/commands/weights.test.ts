import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { resample } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { balance, inspect } from '../support/jobs.js';
import { mixedCsv, recordsOf, tally } from '../support/tables.js';

const INPUT = mixedCsv({ a: 300, b: 90, c: 40 });
const TWO = mixedCsv({ a: 90, b: 30 });

function totalsOf(text) {
  const totals = {};
  for (const row of recordsOf(text))
    totals[row.class] = (totals[row.class] ?? 0) + Number(row._weight);
  return totals;
}

test.each(['rus', 'ros', 'smote', 'enn', 'rus:ratio=0.3+smote+tomek'])(
  "after %s, a class's weights sum to its count before, and the rows are as without them",
  async (method) => {
    const { text } = await balance(INPUT, { method, weights: true, blockSize: 900 });
    const totals = totalsOf(text);
    for (const [name, count] of Object.entries({ a: 300, b: 90, c: 40 }))
      expect(totals[name]).toBeCloseTo(count, 6);
    expect(text.replace(/,[^,\n]*$/gm, '')).toBe((await balance(INPUT, { method })).text);
  },
);

test('priorShift takes the shares back, and the note gives it for two classes', async () => {
  const { summary } = await balance(TWO, { method: 'rus' });
  expect(summary.classes.map(({ priorShift }) => priorShift)).toEqual([
    Math.log(1.5),
    Math.log(0.5),
  ]);
  expect(summary.notes.at(-1)).toContain('add -1.099 to its log-odds of "b"');
});

test('the note says which weights are unbiased, and is absent where nothing moved', async () => {
  const noteOf = async (input, options) => (await balance(input, options)).summary.notes.at(-1);
  expect(await noteOf(TWO, { method: 'rus', weights: true })).not.toContain('calibration');
  expect(await noteOf(TWO, { method: 'nearmiss', weights: true })).toContain(
    "restore the classes' shares",
  );
  expect(await noteOf(mixedCsv({ a: 20, b: 20 }), {})).not.toContain('probabilities');
});

test('weights come last, after provenance, and neither is a feature or the label when read again', async () => {
  const { text } = await balance(TWO.replace('class', 'outcome'), {
    weights: true,
    provenance: true,
  });
  const { columns, label } = await inspect(text);
  expect(label).toBe('outcome');
  expect(columns.slice(-4).map(({ name, role }) => `${name} ${role}`)).toEqual(
    ['_source_row', '_neighbor_row', '_gap', '_weight'].map((name) => `${name} ignored`),
  );
  const again = await balance(text, { weights: true });
  expect(again.text.split('\n')[0]).toBe(text.split('\n')[0]);
  await expect(balance(text, { provenance: true })).rejects.toThrow(/gain a column _source_row/);
});

test('ARFF takes them in braces, from CSV and from itself', async () => {
  const options = { method: 'rus', weights: true };
  const arff = (await balance(TWO, { method: 'ros', target: {} }, { to: 'in.arff' })).text;
  for (const [input, from] of [
    [TWO, 'in.csv'],
    [`${arff}% the end\n`, 'in.arff'],
  ]) {
    const { text } = await balance(input, options, { from, to: 'out.arff' });
    expect(text).not.toContain('_weight');
    expect(tally(text.match(/[ab],\{\d\}$/gm))).toEqual({ 'a,{3}': 30, 'b,{1}': 30 });
  }
});

test('LIBSVM takes them in a file beside it, which is never replaced or left stale in silence', async () => {
  const box = sandbox({ 'in.csv': TWO });
  const run = (...flags) =>
    box.run('resample', 'in.csv', '-o', 'out.libsvm', '-m', 'rus', ...flags);
  expect((await run('--weights')).stdout).toContain('Train with out.libsvm.weight');
  const [rows, weights] = ['out.libsvm', 'out.libsvm.weight'].map((name) =>
    String(box.read(name)).trimEnd().split('\n'),
  );
  expect(weights).toEqual(rows.map((row) => (row[0] === '0' ? '3' : '1')));
  expect((await run('--force')).stderr).toContain('out.libsvm.weight is not from this job');

  const other = sandbox({ 'in.csv': TWO, 'out.libsvm.weight': 'mine' });
  const { stderr } = await other.run('resample', 'in.csv', '-o', 'out.libsvm', '--weights');
  expect([stderr, other.files()]).toEqual([
    expect.stringContaining('--force'),
    ['in.csv', 'out.libsvm.weight'],
  ]);
});

test('Arrow and plain objects get a column', async () => {
  const { bytes } = await balance(TWO, { method: 'rus', weights: true }, { to: 'out.arrow' });
  expect(tally(tableFromIPC(bytes).getChild('_weight'))).toEqual({ 1: 30, 3: 30 });
  const rows = [1, 2, 3, 4, 8, 9].map((x) => ({ x, label: x > 5 }));
  const { data } = await resample(rows, { weights: true });
  expect(data.map(({ _weight }) => _weight)).toEqual([1, 1, 1, 1, 0.5, 0.5, 0.5, 0.5]);
});

test('weights that go without a header get a warning', async () => {
  const box = sandbox({ 'in.csv': TWO.slice(TWO.indexOf('\n') + 1) });
  const warned = async (output) =>
    (await box.run('resample', 'in.csv', '-m', 'rus', '--offsets', '-o', output)).stderr;
  expect(await warned('out.csv')).toContain('no header, and ends in "_weight", "_offset"');
  expect(await warned('out.parquet')).not.toContain('no header, and');
});
