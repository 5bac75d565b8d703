// Files from other tools, which are read, refused by name or warned of.
import { Field, Int32 } from 'apache-arrow';
import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sequence } from '../../lib/math/sequences.js';
import { sandbox } from '../support/cli.js';
import * as delta from '../support/delta.js';
import { balance, inspect } from '../support/jobs.js';
import { randomSource } from '../support/tables.js';

const linesOf = (line, rows = 60) =>
  `${sequence(rows)
    .map((row) => line(row, Number(row % 5 === 0)))
    .join('\n')}\n`;
const codesOf = ({ messages }) => messages.warnings.map(({ code }) => code);

test("Athena's text is read, and the records beside its results are skipped", async () => {
  const text = linesOf((row, label) =>
    ['mail box, inc', row / 4, row % 3 ? row : '\\N', label].join('\x01'),
  );
  const { columns, dialect } = await inspect(text);
  expect([dialect.delimiter, columns.map(({ missing }) => missing)]).toEqual([
    '\x01',
    [0, 0, 20, 0],
  ]);
  const box = sandbox({
    't/q.csv': `x,y\n${linesOf((row, label) => `${row / 4},${label}`)}`,
    't/q.csv.metadata': '\n\x1b\x01\0\0\0',
  });
  expect((await resampleFile(box.path('t'), box.path('out.csv'))).rows).toBe(60);
});

test.each([
  ['ORC', 'ORC\n\x07\x12\x05\x08\0\0\0'],
  ['Avro', 'Obj\x01\x04\x16avro.schema\0\0\0'],
  ['libffm', linesOf((row, label) => `${label} 0:0:${row}.5 1:${row}:1`)],
  ['Vowpal Wabbit', linesOf((row, label) => `${label} |n a:${row} |c slot=1`)],
  ['Vowpal Wabbit', linesOf((row, label) => `${label} 2.0 tag| price:${row} word`)],
])('%s is refused by name', async (name, content) => {
  await expect(inspect(content)).rejects.toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringContaining(name),
  });
});

test('a table with padded bars, or one that starts with ORC, is no such file', async () => {
  for (const text of [
    linesOf((row, label) => `${row} | shop a | 10:30 | ${label}`),
    `ORCID,y\n${linesOf((row, label) => `${row},${label}`)}`,
  ])
    expect((await inspect(text)).rows).toBe(60);
});

test("LIBSVM's queries get a warning, from a qid or a file", async () => {
  const rows = (query) => linesOf((row, label) => `${label} ${query(row)}1:${row}`);
  const box = sandbox({
    'a.svm': rows((row) => `qid:${row >> 3} `),
    'b.svm': rows(() => ''),
    'b.svm.query': '30\n30\n',
    'c.svm': rows(() => ''),
  });
  const warned = [];
  for (const name of 'abc')
    warned.push(
      codesOf(
        await resampleFile(box.path(`${name}.svm`), box.path(`${name}.csv`), { method: 'rus' }),
      ),
    );
  expect(warned).toEqual([['QUERIES_SPLIT'], ['QUERIES_SPLIT'], []]);
});

test('among several inputs, a Delta table is refused if only its log has its partitions', async () => {
  const columns = ['x', 'y', 'k'].map((name) => ({ name, type: 'integer' }));
  const part = await delta.parquetOf(
    ['x', 'y'].map((name) => new Field(name, new Int32())),
    [
      [1, 0],
      [2, 1],
      [3, 0],
    ],
  );
  const run = (folder) => {
    const table = {
      ...delta.commit(
        0,
        delta.metaData(columns, ['k']),
        delta.add(`${folder}/a.parquet`, { partitionValues: { k: '1' } }),
      ),
      [`t/${folder}/a.parquet`]: part,
    };
    const box = sandbox(
      Object.fromEntries(
        ['a', 'b'].flatMap((copy) =>
          Object.entries(table).map(([path, content]) => [copy + path, content]),
        ),
      ),
    );
    return resampleFile([box.path('at'), box.path('bt')], box.path('out.csv'), { method: 'ros' });
  };
  expect((await run('k=1')).columns.map(({ name }) => name)).toEqual(['x', 'y', 'k']);
  await expect(run('Xq')).rejects.toThrow(/without its log/);
});

test('a one-hot label gets a warning, and one-hot features do not', async () => {
  const random = randomSource(1);
  const table = (last) =>
    `a,flag,cat,dog,bird\n${linesOf((row) => [random.unit(), random.below(2), ...[0, 1].map((kind) => Number(row % 3 === kind)), last(row)], 200)}`;
  expect(codesOf((await balance(table((row) => Number(row % 3 === 2)))).summary)).toContain(
    'FURTHER_LABELS',
  );
  expect(codesOf((await balance(table((row) => Number(row % 7 === 2)))).summary)).not.toContain(
    'FURTHER_LABELS',
  );
});

test('integers that may be codes get a warning where new rows fall between them', async () => {
  const random = randomSource(1);
  const zipf = (size, salt) => 1 + ((Math.floor(size ** random.unit()) * salt) % size);
  const cells = () => [
    zipf(300_000, 7919),
    zipf(400, 37),
    1e9 + random.below(9e8),
    Math.round(Math.exp(8 * random.unit())),
    18 + random.below(60),
  ];
  const csv = `ip,app,loan,amount,age,y\n${linesOf((_, label) => [...cells(), label], 4000)}`;
  const { columns, warnings } = (await balance(csv)).summary;
  const [warning] = warnings.filter((each) => each.includes('may be codes'));
  const isSafe = ({ name, learned = [] }) =>
    warning.includes(`"${name}"`) || /codes|only values that occur/.test(learned.join());
  expect(columns.filter(isSafe).map(({ name }) => name)).toEqual(['ip', 'app', 'loan']);
  expect(
    codesOf((await balance(csv, { categorical: ['ip', 'app'], ignore: ['loan'] })).summary),
  ).not.toContain('MAY_BE_CODES');
});
