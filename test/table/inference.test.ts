import { describe, expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { balance, countsAfter, inspect, shrunk, typesOf } from '../support/jobs.js';

function csv(columns, rows = 60) {
  const line = (row) =>
    [...Object.values(columns).map((cell) => cell(row)), row % 6 ? 'no' : 'yes'].join(',');
  return `${[[...Object.keys(columns), 'class'].join(','), ...sequence(rows).map(line)].join('\n')}\n`;
}

test('each kind of column is recognised', async () => {
  const summary = await inspect(
    csv({
      whole: (row) => row * 3,
      real: (row) => row / 4,
      colour: (row) => ['red', 'None', 'blue'][row % 3],
      ticket: (row) => `T-${row}`,
      userId: (row) => 1000 + row,
      shop_id: (row) => row % 5,
      zip: (row) => ['00501', '12345', '02134'][row % 3],
      day: (row) => `2024-01-0${1 + (row % 9)}`,
      blank: () => '',
      gappy: (row) => ['1', '', 'NA', 'N/A', '?', 'null', ' ', 'None', 'NaN', '2'][row % 10],
    }),
  );
  expect(typesOf(summary)).toEqual({
    whole: 'integer',
    real: 'real',
    colour: 'categorical',
    ticket: 'identifier',
    userId: 'identifier',
    shop_id: 'categorical',
    zip: 'categorical',
    day: 'date',
    blank: 'empty',
    gappy: 'integer',
    class: 'categorical',
  });
  expect(summary.columns.find(({ name }) => name === 'gappy').missing).toBe(48);
  for (const name of ['ticket', 'userId', 'day', 'blank', 'zip'])
    expect(summary.notes.join()).toContain(`"${name}"`);
  expect(summary.warnings).toEqual([]);
});

test('types come from the whole file, not its first rows', async () => {
  const text = csv(
    { late: (row) => (row === 4999 ? 0.5 : row), words: (row) => (row < 2000 ? row % 7 : 'high') },
    5000,
  );
  expect(typesOf(await inspect(text, { blockSize: 4000 }))).toMatchObject({
    late: 'real',
    words: 'categorical',
  });
});

test('a stray word is reported with its line, and the column stays numeric', async () => {
  const summary = await inspect(csv({ age: (row) => (row === 41 ? 'forty' : row) }), {
    blockSize: 64,
  });
  expect(typesOf(summary).age).toBe('integer');
  expect(summary.warnings).toEqual([expect.stringMatching(/"age".*"forty" \(line 43\)/)]);
});

test('options override the inferred types, by name or by position', async () => {
  const text = csv({ a: (row) => row % 4, id: (row) => row, c: (row) => row / 2 });
  const { columns } = await inspect(text, { categorical: ['a'], numeric: [2], ignore: ['c'] });
  expect(columns.map(({ type, role }) => `${type} ${role}`)).toEqual([
    'categorical feature',
    'integer feature',
    'real ignored',
    'categorical label',
  ]);
  await expect(inspect(text, { numeric: ['a'], ignore: ['a'] })).rejects.toMatchObject({
    code: 'INVALID_OPTION',
  });
});

test.each([
  ['a,b,kind\n1,2,x\n3,4,y\n', true],
  ['1,2,x\n3,4,y\n5,6,y\n', false],
  ['red,big,x\nred,small,y\nblue,big,x\n', false],
  ['colour,size,kind\nred,small,y\nblue,big,x\n', true],
  ['2019,2020,label\n1,2,x\n3,4,y\n', true],
  ['0,1,2,3\n0.5,0.1,0.2,1\n0.4,0.3,0.9,0\n', true],
  ['?,2,x\n3,4,y\n5,6,x\n', false],
])('the header of %j is detected: %s', async (text, header) => {
  expect((await inspect(text)).dialect.header).toBe(header);
});

test('the label is the conventionally named column, else the last', async () => {
  expect((await inspect('Target,a,b\nx,1,2\nz,3,4\n')).label).toBe('Target');
  expect((await inspect('x,y,class\n1,2,p\n3,4,q\n')).label).toBe('class');
  expect((await inspect('a,b,c\n1,2,p\n3,4,q\n')).label).toBe('c');
  expect((await inspect('a,b,c\np,2,1\nq,4,3\n', { label: 1 })).label).toBe('a');
  await expect(inspect('label,b,target\np,2,1\nq,4,3\n')).rejects.toThrow('"label", "target"');
});

test('rows without a label pass through unchanged, with a warning', async () => {
  const text = 'x,class\n1,a\n2,\n3,a\n4,b\n5,NA\n6,a\n';
  const { text: output, summary } = await balance(text, { method: 'rus' });
  expect(countsAfter(summary)).toEqual({ a: 1, b: 1 });
  expect(output).toMatch(/2,\n.*4,b\n5,NA\n/s);
  expect(summary.warnings).toEqual([expect.stringContaining('2 rows have no label')]);
});

/** The same rows in a format that can hold blank text. */
async function tableIn(format, labels) {
  const lines = labels.map((label, x) => `${JSON.stringify({ x, label })}\n`).join('');
  const copy = { method: 'ros', target: {} };
  return (await balance(lines, copy, { from: 'in.jsonl', to: `in.${format}` })).bytes;
}

describe.each(['jsonl', 'parquet', 'arrow', 'xlsx'])('in %s', (format) => {
  const names = { from: `in.${format}`, to: 'out.jsonl' };
  const labels = Array.from(
    { length: 400 },
    (_, row) => ['', 'b', '  ', null, ...'aaaaaa'][row % 10],
  );
  const csv = `x,label\n${labels.map((label, x) => `${x},${label ?? ''}\n`).join('')}`;
  const resultOf = ({ text, summary: { classes, warnings, columns } }) => ({
    classes,
    warnings,
    missing: columns[1].missing,
    rows: text.replace(/"label":" *"/g, '"label":null'),
  });

  test.each([
    [balance, { method: 'rus' }],
    [balance, { method: 'smote', positive: ['b'] }],
    [shrunk, {}],
  ])('a blank label is none, as in a CSV (%#)', async (run, options) => {
    const found = resultOf(await run(await tableIn(format, labels), options, names));
    expect(found.classes.map(({ before }) => before)).toEqual([240, 40]);
    expect(found.warnings).toContainEqual(expect.stringContaining('120 rows have no label'));
    expect(found).toEqual(resultOf(await run(csv, options, { to: 'out.jsonl' })));
  });
});

test.each(['jsonl', 'parquet'])(
  'in %s, blank text beside one other label is the second class, with a warning',
  async (format) => {
    const table = await tableIn(format, ['', 'fraud', '', '', null]);
    const { summary } = await balance(table, { method: 'rus' }, { from: `in.${format}` });
    expect(countsAfter(summary)).toEqual({ '': 1, fraud: 1 });
    expect(summary.messages.warnings.map(({ code }) => code)).toEqual([
      'UNLABELLED_ROWS',
      'BLANK_LABEL_IS_CLASS',
    ]);
    // A saved sampler knows only "fraud" and "not fraud", so it could not tell later what a blank was.
    await expect(
      balance(table, { method: 'rus', positive: ['fraud'] }, { from: `in.${format}` }),
    ).rejects.toThrow('only one class');
  },
);

test.each(['fraud.', 'ｆｒａｕｄ', 'FRAUD'])(
  'the label %s beside fraud gets a warning',
  async (label) => {
    expect((await inspect(`x,class\n1,fraud\n2,${label}\n3,no\n`)).warnings).toHaveLength(1);
  },
);

test('labels that differ only in case or spaces get a warning', async () => {
  const { classes, warnings } = await inspect('x,class\n1,yes\n2,yes \n3,Yes\n4,no\n');
  expect(classes).toEqual([
    { name: 'yes', count: 2 },
    { name: 'Yes', count: 1 },
    { name: 'no', count: 1 },
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('"yes", "yes "'),
    expect.stringContaining('"yes", "Yes"'),
  ]);
});

test.each([
  ['−#', 'NEGATIVES_AS_TEXT'],
  ['(#)', 'NEGATIVES_AS_TEXT'],
  ['#-', 'NEGATIVES_AS_TEXT'],
  ['about #', 'MIXED_COLUMN'],
])('amounts that are partly written as %s get the warning %s', async (form, code) => {
  const amount = (row) => (row % 3 ? row + 0.5 : form.replace('#', row + 0.25));
  const { messages } = await inspect(csv({ x: (row) => row, amount }));
  expect(messages.warnings.map((warning) => warning.code)).toEqual([code]);
});
