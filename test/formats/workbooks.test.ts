import { expect, test } from 'vitest';
import writeExcel from 'write-excel-file/node';
import { zipEntries } from '../../lib/formats/containers/zip.js';
import { sheetsOf } from '../../lib/formats/workbook/sheets.js';
import { EvenkeelError } from '../../lib/index.js';
import { sequence } from '../../lib/math/sequences.js';
import { sandbox } from '../support/cli.js';
import { balance, inspect, typesOf } from '../support/jobs.js';
import { mutated } from '../support/mutations.js';
import { randomSource, recordsOf } from '../support/tables.js';
import { zipOf } from '../support/zip.js';

const formatted = (value, format) => ({ type: Number, value, format });
const bookOf = (cellsOf, rows = 24) => {
  const all = sequence(rows).map((row) => ({ ...cellsOf(row), label: Number(row % 4 === 0) }));
  return writeExcel([Object.keys(all[0]), ...all.map(Object.values)]).toBuffer();
};

async function cellsIn(bytes) {
  const entries = await zipEntries({ start: 0, end: bytes.length }, async ({ start, end }) =>
    bytes.subarray(start, end),
  );
  return [...(await (await sheetsOf('', entries))[0].rows()).from(0)];
}

const MIXED = (row) => ({
  v: row === 5 ? 'unknown' : 10 + row,
  day: [formatted(45_000 + row, 'dd/mm/yyyy'), '2024-01-31', 'soon'][row % 3],
  clock: formatted(0.5 / 24, 'hh:mm'),
  long: formatted(30 / 24, '[h]:mm'),
  exact: formatted(45_000 + 37_805.123 / 86_400, 'yyyy-mm-dd hh:mm:ss.000'),
  text: ['12', '00:30:00', 'PT5S', true][row % 4],
  money: formatted(row / 4, '#,##0.00 "days"'),
});

test.each(['ros', 'smote'])(
  "under %s a workbook's real cells keep their types and values",
  async (method) => {
    const book = await bookOf(MIXED);
    const { bytes, summary } = await balance(book, { method }, { from: 'in.xlsx' });
    const [before, after] = [await cellsIn(book), await cellsIn(bytes)];
    expect([after.slice(0, 25), after.length, summary.format]).toEqual([before, 37, 'xlsx']);
    expect(before[1].map(({ kind }) => kind).join()).toBe(
      'number,time,time,time,time,text,number,number',
    );
  },
);

test('as text, its times are ISO 8601', async () => {
  const { text } = await balance(
    await bookOf(MIXED),
    { method: 'ros' },
    { from: 'in.xlsx', to: 'out.csv' },
  );
  expect(recordsOf(text)[0]).toMatchObject({
    day: '2023-03-15',
    clock: '00:30:00',
    long: 'PT108000S',
    exact: '2023-03-15T10:30:05.123',
  });
});

test('a sheet of notes in front is passed over, and a decimal comma is read', async () => {
  const data = [
    ['amount', 'label'],
    ...sequence(20).map((row) => [`1.${row}00,5`.replace(/\.1(\d)/, '.$1'), row % 2]),
  ];
  const book = await writeExcel([
    { sheet: 'Notes', data: [['Read me'], ['first']] },
    { sheet: 'Data', data },
  ]).toBuffer();
  const summary = await inspect(book);
  expect([summary.columns[0].min, summary.notes.join()]).toEqual([
    1000.5,
    expect.stringMatching(/"Data" is read.*decimal comma/),
  ]);
  expect(typesOf(await inspect(book, { decimal: 'comma' })).amount).toBe('real');
  expect(typesOf(await inspect(book, { decimal: 'point' })).amount).not.toBe('real');
  await expect(inspect(book, { delimiter: ';' })).rejects.toThrow(
    /--delimiter has no effect.*a workbook/,
  );
});

const cell = (text) =>
  `<x:c t="inlineStr"><x:is><x:r><x:t>${text}</x:t></x:r><x:rPh><x:t>?</x:t></x:rPh></x:is></x:c>`;
const PARTS = {
  'xl/workbook.xml':
    '<workbook><workbookPr date1904="1"/><sheets><sheet name="S" r:id="a"/></sheets></workbook>',
  'xl/_rels/workbook.xml.rels':
    '<Relationships><Relationship Id="a" Target="/xl/s.xml"/><Relationship Id="b" Type="x/styles" Target="styles.xml"/></Relationships>',
  'xl/styles.xml':
    '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  'xl/s.xml': `<x:sheetData><x:row>${['R&amp;D', 'sum', 'day', 'label'].map(cell).join('')}</x:row>${sequence(
    8,
  )
    .map(
      (row) =>
        `<x:row><x:c><x:v>${row}</x:v></x:c><x:c><x:f>A1</x:f><x:v/></x:c><x:c s="1"><x:v>1</x:v></x:c><x:c><x:v>${row % 2}</x:v></x:c></x:row>`,
    )
    .join('')}</x:sheetData>`,
};

test("formulas without results get a warning, in a workbook of another writer's habits", async () => {
  const { text, summary } = await balance(
    zipOf(PARTS),
    { method: 'ros' },
    { from: 'in.xlsx', to: 'out.csv' },
  );
  expect(recordsOf(text)[1]).toEqual({ 'R&D': '1', sum: '', day: '1904-01-02', label: '1' });
  expect(summary.warnings).toEqual([
    expect.stringMatching(/"sum" has 8 formulas without a stored result/),
  ]);
});

test('a mutated workbook ends in a result or a typed error', async () => {
  const random = randomSource(Number(process.env.FUZZ_SEED ?? 1));
  const errors = [];
  for (let run = 0; run < Number(process.env.FUZZ_RUNS ?? 80); run++) {
    const path = random.pick([...Object.keys(PARTS), 'xl/s.xml']);
    const book = zipOf({ ...PARTS, [path]: mutated(Buffer.from(PARTS[path]), random) });
    await balance(book, { method: 'ros' }, { from: 'in.xlsx' }).catch((error) =>
      errors.push(error),
    );
  }
  expect(
    errors.filter((error) => !(error instanceof EvenkeelError) || error.code === 'INTERNAL'),
  ).toEqual([]);
  expect(errors.length).toBeGreaterThan(0);
});

const COPY = { method: 'ros', target: {} };
const linesOf = async (book, options) =>
  (await balance(book, { ...COPY, ...options }, { from: 'in.xlsx', to: 'out.jsonl' })).text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test.each([1, 10])('a remark beside row %i makes no title of the rows above', async (remarked) => {
  const rows = sequence(30).map((row) => [
    row,
    row / 2,
    row % 2,
    ...(row + 1 === remarked ? ['checked', 'by', 'me'] : []),
  ]);
  for (const title of [[], [['A report']]])
    expect(
      await linesOf(await writeExcel([...title, ['a', 'b', 'c'], ...rows]).toBuffer(), {
        label: 'c',
      }),
    ).toHaveLength(30);
});

test('the last second of 9999 is a date', async () => {
  const book = await bookOf(() => ({
    end: formatted(2_958_465 + 86_399 / 86_400, 'yyyy-mm-dd hh:mm:ss'),
  }));
  expect((await linesOf(book))[0].end).toBe('9999-12-31T23:59:59');
});

test('any text comes back from a workbook as it went in', async () => {
  const texts = [
    'a_x0041_b',
    '_x005F_',
    '_x0041\x01',
    'a\rb',
    'a\r\nb',
    'a\x01\x0b\x7f\x85b',
    '\ufffd\uffff\u{1fffe}',
    'a\tb\n😀',
  ];
  const rows = texts.map((text, at) => ({ 'n_x0020_\x02': text, label: at % 2 }));
  const { bytes } = await balance(rows.map((row) => JSON.stringify(row)).join('\n'), COPY, {
    from: 'in.jsonl',
    to: 'out.xlsx',
  });
  expect(await linesOf(bytes)).toEqual(rows);
});

test('a cell is its own text, without a stored value, a pronunciation or a carriage return', async () => {
  const inline = (xml) => `<row><c t="inlineStr">${xml}</c></row>`;
  const book = zipOf({
    'xl/workbook.xml': '<workbook><sheet name="a" r:id="1"/></workbook>',
    'xl/_rels/workbook.xml.rels': '<r><r Id="1" Target="s.xml"/></r>',
    'xl/s.xml': `<s>${['<is><t>a\r\nb&#13;</t></is>', '<v>1.0</v><is><t>1.</t></is>', '<is><r><t>東</t></r><rPh><r><t>ひがし</t></r></rPh></is>'].map(inline).join('')}</s>`,
  });
  expect((await cellsIn(book)).map(([{ text }]) => text)).toEqual(['a\nb\r', '1.', '東']);
});

test('beside decimal commas, a point in whole numbers marks the thousands', async () => {
  const daysOf = async (price) =>
    (await linesOf(await bookOf((row) => ({ price, days: row % 2 ? '1.234' : '999' }))))[1].days;
  expect([await daysOf('2,5'), await daysOf('2.5')]).toEqual([1234, '1.234']);
});

test.each([' ', '\u00a0', '\u202f', "'", '’'])(
  'beside decimal commas, %j marks the thousands',
  async (mark) => {
    const prices = ['175,43', `1${mark}363,05`, `-2${mark}000${mark}001`];
    const lines = await linesOf(await bookOf((row) => ({ price: prices[row % 3] })));
    expect(lines.slice(0, 3).map(({ price }) => price)).toEqual([175.43, 1363.05, -2_000_001]);
  },
);

test.each([
  [{ price: 'in euros', weight: 'net', label: 'was it sold?' }, 40],
  [{ price: '€', weight: null, label: null }, 40],
  [{ price: 'unknown', weight: 'unknown', label: 'no' }, 41],
])('%j below the header leaves %i rows, as in a CSV', async (second, count) => {
  const rows = sequence(40).map((row) => [row + 0.5, row % 7, row % 4 ? 'no' : 'yes']);
  const book = await writeExcel([Object.keys(second), Object.values(second), ...rows]).toBuffer();
  const summary = await inspect(book, {}, 'in.xlsx');
  const isNoted = summary.messages.notes.some(({ code }) => code === 'DESCRIPTION_DROPPED');
  expect([summary.rows, summary.classes.length, isNoted]).toEqual([count, 2, count === 40]);
});

test('a sheet of a million cells is read in a heap that could not hold an object for each', async () => {
  const rowOf = (cells) => `<row>${cells.join('')}</row>`;
  const header = rowOf(sequence(20).map((at) => cell(`c${at}`)));
  const [even, odd] = [0, 1].map((label) =>
    rowOf(sequence(20).map((at) => `<c><v>${at < 19 ? 10 + at : label}</v></c>`)),
  );
  const book = zipOf({ ...PARTS, 'xl/s.xml': `<s>${header}${(even + odd).repeat(25_000)}</s>` });
  const box = sandbox({ 'in.xlsx': book }, { NODE_OPTIONS: '--max-old-space-size=56' });
  const { stdout, stderr } = await box.run('inspect', 'in.xlsx', '--json');
  expect(stdout, stderr).toMatch(/"rows": ?50000/);
});
