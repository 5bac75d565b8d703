import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EvenkeelError } from '../../lib/errors.js';
import { sequence } from '../../lib/math/sequences.js';
import { balance, countsAfter, inspect } from '../support/jobs.js';
import { mixedCsv, numericCsv, recordsOf } from '../support/tables.js';

const FORMATS = [
  'csv',
  'tsv',
  'parquet',
  'arrow',
  'arrows',
  'arff',
  'keel',
  'jsonl',
  'csv.gz',
  'arff.gz',
  'jsonl.gz',
];
/** A step that changes nothing, so that the job is a pure conversion. */
const UNCHANGED = { method: 'ros', target: {} };
const convert = async (bytes, from, to, options) =>
  (await balance(bytes, { ...UNCHANGED, ...options }, { from: `in.${from}`, to: `out.${to}` }))
    .bytes;
const jsonLines = (bytes) => String(bytes).trimEnd().split('\n');

test.each(FORMATS)('any table comes back whole from %s', async (format) => {
  const word = fc
    .string({ unit: fc.constantFrom(...'ab ,;"\'\\%{}?\t\n\ré字😀'), maxLength: 8 })
    .map((inner) => `w${inner}w`);
  const row = fc.record({
    real: fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)),
    wide: fc.option(fc.bigInt({ min: -(2n ** 62n), max: 2n ** 62n })),
    word: fc.option(word),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(row, { minLength: 2, maxLength: 30, size: 'max' }),
      word,
      fc.integer({ min: 60, max: 2000 }),
      async (rows, name, blockSize) => {
        const lines = [{ real: 0.5, wide: 1n, word: 'w' }, ...rows].map(
          ({ real, wide, word: text }, at) =>
            `{"real":${real},"wide":${wide},${JSON.stringify(name)}:${JSON.stringify(text)},"class":"${at % 2 ? 'a' : 'b c'}"}`,
        );
        const there = await convert(`${lines.join('\n')}\n`, 'jsonl', format, { blockSize });
        const back = await convert(
          await convert(there, format, 'arrow', { blockSize }),
          'arrow',
          'jsonl',
        );
        expect(jsonLines(back)).toEqual(lines);
      },
    ),
    { numRuns: 10 },
  );
});

test('numbers come back whole from LIBSVM', async () => {
  const cell = fc.oneof(
    fc.constant(0),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(cell, cell, cell), { minLength: 2, maxLength: 30 }),
      async (rows) => {
        const text = `label,f1,f2,f3\n${[[1.5, 1.5, 1.5], ...rows].map((cells, at) => [at % 2, ...cells].join()).join('\n')}\n`;
        expect(
          String(
            await convert(await convert(text, 'csv', 'libsvm'), 'libsvm', 'csv', {
              blockSize: 100,
            }),
          ),
        ).toBe(text);
      },
    ),
    { numRuns: 25 },
  );
});

test.each([...FORMATS, 'libsvm'])(
  'balancing %s gives the rows that balancing the CSV gives',
  async (format) => {
    const csv =
      format === 'libsvm' ? numericCsv({ 1: 90, 2: 20 }, 3) : mixedCsv({ common: 90, rare: 20 });
    const { bytes, summary } = await balance(
      await convert(csv, 'csv', format),
      { blockSize: 900 },
      { from: 'in.dat', to: `out.${format}` },
    );
    expect(Object.values(countsAfter(summary))).toEqual([90, 90]);
    const sorted = (text) =>
      recordsOf(text).map((record) =>
        Object.values(record)
          .map((cell) => (cell && !Number.isNaN(Number(cell)) ? Number(cell) + 0 : cell))
          .sort(),
      );
    expect(sorted(String(await convert(bytes, format, 'csv')))).toEqual(
      sorted((await balance(csv)).text),
    );
  },
);

test.each([...FORMATS, 'libsvm'])('%s takes provenance, and loses rows', async (format) => {
  const input = await convert(numericCsv({ 1: 90, 2: 20 }, 3), 'csv', format);
  const { bytes } = await balance(
    input,
    { method: 'rus', provenance: true, blockSize: 900 },
    { from: `in.${format}` },
  );
  const { rows, columns } = await inspect(bytes, { label: format === 'libsvm' ? 1 : 'class' });
  expect([
    rows,
    format === 'libsvm' ? /# (_source_row)=\d/.exec(bytes)[1] : columns.at(-3).name,
  ]).toEqual([40, '_source_row']);
});

test('sparse rows stay sparse, and real ones stay as they were', async () => {
  const header =
    "% a comment\n@relation r\n@attribute 'a b' numeric\n@attribute z numeric\n@attribute region {NA, 'E U'}\n@attribute class {no, yes}\n@data\n";
  const arff = `${header}{}\n{0 1,2 'E U'}\n% another\n{1 3}\n{1 4}\n{0 4,3 yes}\n{0 8,3 yes}\n`;
  const { text, summary } = await balance(arff, {}, { from: 'in.arff' });
  expect(text.slice(arff.length)).toMatch(/^(\{0 [4-8],3 yes\}\n){2}$/);
  expect([text.startsWith(arff), summary.columns[2]]).toEqual([
    true,
    expect.objectContaining({ missing: 0, distinct: 2 }),
  ]);

  const svm =
    '# made up\n-1 qid:1 0:1\n-1 qid:1\n-1 qid:2 7:2.5 # note\n+1 qid:3 3:1.5\n+1 qid:3 3:2.5\n';
  expect((await balance(svm, {}, { from: 'in.txt' })).text.slice(svm.length)).toMatch(
    /^\+1 qid:3 3:[12](\.\d)?\n$/,
  );
});

test("a JSON line's nested values, key order and spacing come from its parent", async () => {
  const lines = sequence(12).map(
    (row) =>
      `{"tags": [${row}, {"x": "}"}], "n": ${2n ** 60n + BigInt(1000 * row)}, "on": ${row % 2 === 0}, "class": "${row < 4 ? 'b' : 'a'}"}`,
  );
  const { text } = await balance(lines.join('\r\n'), {}, { from: 'in.txt' });
  const made = text.split('\r\n').slice(12, -1);
  expect(made).toHaveLength(4);
  for (const line of made)
    expect(line).toMatch(
      /^\{"tags": \[[0-3], \{"x": "\}"\}\], "n": 11529215046068\d{5}, "on": (true|false), "class": "b"\}$/,
    );
});

test('dictionaries that differ from batch to batch become one in an Arrow file', async () => {
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
  const batch = (words) =>
    new arrow.Table({
      word: arrow.vectorFromArray(words, type),
      class: arrow.vectorFromArray(
        words.map((_, at) => at % 2),
        new arrow.Int32(),
      ),
    });
  const parquet = await convert(
    arrow.tableToIPC(batch(['a', 'b', 'a']).concat(batch(['c', 'a', 'd']))),
    'arrows',
    'parquet',
    { blockSize: 8 },
  );
  const table = arrow.tableFromIPC(await convert(parquet, 'parquet', 'arrow', { blockSize: 8 }));
  expect([String(table.schema.fields[0].type), [...table.getChild('word')].join('')]).toEqual([
    String(type),
    'abacad',
  ]);
});

test.each(['csv', 'csv.gz', 'arff', 'keel', 'jsonl', 'libsvm', 'parquet'])(
  'mangled %s is read or refused with a typed error',
  async (format) => {
    const whole = await convert(
      format === 'libsvm' ? numericCsv({ 1: 12, 2: 6 }, 3) : mixedCsv({ a: 12, b: 6 }),
      'csv',
      format,
    );
    const edit = fc.tuple(
      fc.nat(whole.length - 1),
      fc.nat(6),
      fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('"\',\n\r{}:\\%@ 9e-'))), {
        maxLength: 4,
      }),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.array(edit, { minLength: 1, maxLength: 3 }),
        fc.constantFrom(100, 10_000),
        async (edits, blockSize) => {
          const bytes = Buffer.from(
            edits.reduce(
              (all, [at, removed, added]) => all.toSpliced(at, removed, ...added),
              [...whole],
            ),
          );
          const error = await balance(bytes, { blockSize }, { from: 'in.dat' }).then(
            () => undefined,
            (caught) => caught,
          );
          if (error && !(error instanceof EvenkeelError && error.code !== 'INTERNAL')) throw error;
        },
      ),
      { numRuns: 150, endOnFailure: true },
    );
  },
);

test.each(['csv.gz', 'parquet', 'arrow'])(
  'a cut-off %s file is an error, never a shorter table',
  async (format) => {
    const whole = await convert(mixedCsv({ a: 400, b: 60 }), 'csv', format);
    for (const share of [0.02, 0.5, 0.9, 0.9999]) {
      await expect(
        inspect(whole.subarray(0, Math.floor(share * whole.length))),
      ).rejects.toMatchObject({
        code: 'MALFORMED_INPUT',
        message: expect.stringContaining('cut-off'),
      });
    }
  },
);

test('an Arrow file whose offsets are damaged is refused', async () => {
  const table = new arrow.Table({
    word: arrow.vectorFromArray(['abc', 'defgh', 'i'], new arrow.Utf8()),
    class: arrow.makeVector(Int32Array.of(0, 0, 1)),
  });
  const bytes = Buffer.from(arrow.tableToIPC(table));
  bytes.writeInt32LE(-5, bytes.indexOf(Buffer.from(Int32Array.of(0, 3, 8, 9).buffer)) + 8);
  await expect(inspect(bytes)).rejects.toMatchObject({ code: 'MALFORMED_INPUT' });
});

test('JSON numbers in quotes are numbers, and a stray first line is an error, not a CSV', async () => {
  const lines = sequence(9)
    .map((row) => `{"x":"${row}.5","class":${row % 2}}`)
    .join('\n');
  expect((await inspect(lines)).columns[0].type).toBe('real');
  await expect(inspect(`// exported\n${lines}`)).rejects.toThrow('line 1');
});
