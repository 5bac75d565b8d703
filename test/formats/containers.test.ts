import readExcel from 'read-excel-file/node';
import { expect, onTestFinished, test } from 'vitest';
import writeExcel from 'write-excel-file/node';
import { zipEntries } from '../../lib/formats/containers/zip.js';
import { LIMITS } from '../../lib/limits.js';
import { balance, inspect, typesOf } from '../support/jobs.js';
import { mixedCsv, randomSource, recordsOf } from '../support/tables.js';
import { zipOf } from '../support/zip.js';

const CSV = mixedCsv({ a: 80, b: 20 });

/** A zstd frame of one raw block, and then of blocks that each repeat a line feed 128 Ki times. */
function zstdOf(text, repeats = 0) {
  const header = (size, kind, last) =>
    Buffer.from(Uint32Array.of((size << 3) | (kind << 1) | last).buffer, 0, 3);
  const runs = Array.from({ length: repeats }, (_, at) => [
    header(2 ** 17, 1, at === repeats - 1),
    Buffer.from('\n'),
  ]);
  return Buffer.concat([
    Buffer.from('28b52ffd0058', 'hex'),
    header(text.length, 0, repeats === 0),
    Buffer.from(text),
    ...runs.flat(),
  ]);
}

test.each([
  ['zip', zipOf({ 'data/t.csv': CSV, 'README.txt': 'x', '__MACOSX/._t.csv': 'x' })],
  ['zst', zstdOf(CSV)],
])('a table in a .%s gives the result of the table itself', async (extension, bytes) => {
  const names = { from: `in.${extension}`, to: 'out.csv' };
  expect((await balance(bytes, {}, names)).text).toBe((await balance(CSV)).text);
  await expect(balance(bytes.subarray(0, -40), {}, names)).rejects.toMatchObject({
    code: 'MALFORMED_INPUT',
  });
});

test.each([
  ['two tables', zipOf({ 'a.csv': CSV, 'b.csv': CSV }), /several files: "a.csv".*"b.csv"/],
  ['an archive in an archive', zipOf({ 'a.zip': zipOf({ 'a.csv': CSV }) }), /another packed file/],
  ['a size that is a lie', zipOf({ 'a.csv': CSV }, () => 100), /damaged/],
  ['a claim past the limit', zipOf({ 'a.csv': CSV }, () => 4e9), /unpacks to more than 256 MB/],
  ['a workbook past the limit', zipOf({ 'xl/workbook.xml': '' }, () => 4e9), /more than 500 MB/],
])('%s is refused by name', async (_, bytes, message) => {
  await expect(inspect(bytes)).rejects.toThrow(message);
});

test('a stream that unpacks without end is stopped at the limit', async () => {
  const real = LIMITS.unpacking;
  onTestFinished(() => Object.assign(LIMITS, { unpacking: real }));
  LIMITS.unpacking = { ratio: 1, floorBytes: 2e6 };
  await expect(inspect(zstdOf(CSV, 1e5))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('a JSON array keeps every digit, and brackets within its strings', async () => {
  const lines = Array.from(
    { length: 12 },
    (_, row) => `{"n":900719925474099${row}1,"s":"],\\\\\\"{ ","label":${row % 2}}`,
  );
  const array = `[\n${lines.map((line) => `  ${line.replace('"n":', '\n"n": ')}`).join(',\n')}\n]\n`;
  const { text } = await balance(array, { method: 'ros' }, { from: 'in.json' });
  expect(text).toBe(`${lines.join('\n')}\n`);
  await expect(inspect(array.slice(0, -3))).rejects.toMatchObject({ code: 'MALFORMED_INPUT' });
});

test('in a workbook that we write, text is never a formula', async () => {
  const notes = ['=1+1', '+SUM(A1)', '@x', '-2+3', '007'];
  const rows = Array.from({ length: 20 }, (_, row) => `${notes[row % 5]},${row},${row % 2}`);
  const { bytes } = await balance(
    `=note,x,label\n${rows.join('\n')}\n`,
    { method: 'ros' },
    { to: 'out.xlsx' },
  );
  const [{ data }] = await readExcel(bytes);
  expect(data.slice(0, 6).map(([note]) => note)).toEqual(['=note', ...notes]);
  const entries = await zipEntries({ start: 0, end: bytes.length }, async ({ start, end }) =>
    bytes.subarray(start, end),
  );
  const sheet = entries.find(({ name }) => name.endsWith('sheet1.xml'));
  expect(String(Buffer.concat(await (await sheet.open()).toArray()))).not.toMatch(/<f[ >]/);
});

const random = randomSource(3);
const DATED = Array.from({ length: 90 }, (_, row) => ({
  day: new Date(Date.UTC(2023, 0, 1 + random.below(700))),
  town: random.pick(['Köln', 'Paris', 'Åre']),
  amount: (10 + random.below(9000) * 10 + 1) / 100,
  label: row % 4 === 0 ? 'yes' : 'no',
}));
const KEYS = Object.keys(DATED[0]);
const iso = (day) => day.toISOString().slice(0, 10);
const SPELLINGS = {
  iso,
  german: (day) => iso(day).split('-').reverse().join('.'),
  american: (day) => day.toLocaleDateString('en-US', { timeZone: 'UTC' }),
  named: (day) => day.toUTCString().slice(5, 16),
  packed: (day) => iso(day).replaceAll('-', ''),
  timed: (day) => day.toISOString(),
};
const delimited = (spell, mark = ',', decimal = '.') =>
  `${[KEYS, ...DATED.map((row) => [spell(row.day), row.town, String(row.amount).replace('.', decimal), row.label])].map((cells) => cells.join(mark)).join('\n')}\n`;
const jsonLines = (order) =>
  DATED.map((row, at) => JSON.stringify({ ...row, day: iso(row.day) }, order(at))).join('\n');
const sheet = [
  KEYS,
  ...DATED.map((row) => [
    { type: Date, value: row.day, format: 'dd/mm/yyyy' },
    row.town,
    row.amount,
    row.label,
  ]),
];

test.each([
  ...Object.entries(SPELLINGS).map(([name, spell]) => [
    `with ${name} dates`,
    () => delimited(spell),
  ]),
  [
    'as German Excel does',
    () => Buffer.from(delimited(SPELLINGS.german, ';', ',').replaceAll('\n', '\r\n'), 'latin1'),
  ],
  ['as Unicode text', () => Buffer.from(`\ufeff${delimited(SPELLINGS.american, '\t')}`, 'utf16le')],
  ['under a title', () => `Payments by town\n\n${delimited(iso)}`],
  ['as JSON Lines', () => jsonLines(() => KEYS)],
  ['with keys in any order', () => jsonLines((at) => (at % 2 ? KEYS.toReversed() : KEYS))],
  ['as a workbook', () => writeExcel(sheet).toBuffer()],
  ['as a workbook with a title', () => writeExcel([['Payments'], [], ...sheet]).toBuffer()],
])('a table with dates, saved %s, gives the same result', async (_, save) => {
  const resultOf = async (content) => {
    const { text, summary } = await balance(
      content,
      { provenance: true },
      { from: 'in', to: 'out.jsonl' },
    );
    const rows = text
      .trim()
      .split('\n')
      .map((line) => ({ ...JSON.parse(line), day: undefined }));
    return [typesOf(summary), rows];
  };
  const expected = await resultOf(delimited(iso));
  expect(expected[0].day).toBe('date');
  expect(await resultOf(await save())).toEqual(expected);
});

test('a sheet is chosen by name, and its dates come back as dates', async () => {
  const book = await writeExcel([
    {
      sheet: 'Notes',
      data: [
        ['a', 'b'],
        [1, 2],
      ],
    },
    { sheet: 'Rows', data: sheet },
  ]).toBuffer();
  const { bytes } = await balance(book, { sheet: 'Rows' }, { from: 'in.xlsx' });
  expect((await readExcel(bytes))[0].data.slice(1, 91)).toEqual(DATED.map(Object.values));
  const { text } = await balance(book, { sheet: 'Rows' }, { from: 'in.xlsx', to: 'out.csv' });
  expect(recordsOf(text)[0].day).toBe(iso(DATED[0].day));
  await expect(inspect(book, { sheet: 'rows' })).rejects.toThrow(
    /no sheet "rows".*"Notes".*"Rows"/,
  );
});
