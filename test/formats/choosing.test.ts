import { expect, test } from 'vitest';
import { parseCondition } from '../../lib/formats/filter/parse.js';
import { EvenkeelError, resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { balance, compare, countsAfter, foresee, inspect, shrunk } from '../support/jobs.js';
import { mutated } from '../support/mutations.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { randomSource } from '../support/tables.js';

const COPY = { method: 'ros', target: {} };
const NAMES = ['id', 'day', 'status', 'x', 'shop', 'y'];

function rowsOf(count) {
  const random = randomSource(3);
  return Array.from({ length: count }, (_, id) => {
    const x = random.below(1000);
    const rare = random.below(4000) < x ? random.pick(['chargeback', 'stolen']) : undefined;
    const status = rare ?? random.pick(['ok', 'ok', 'refunded', 'pending']);
    const day = `2026-09-0${1 + Math.floor((6 * id) / count)}`;
    return { id, day, status, x: x / 8, shop: random.pick(['a', 'b', 'c']), y: random.below(50) };
  });
}

const csvOf = (rows, names = NAMES) =>
  `${[names, ...rows.map((row) => names.map((name) => row[name]))].join('\n')}\n`;
const converted = async (csv, extension, options) =>
  (await balance(csv, { ...COPY, label: 'status', ...options }, { to: `t.${extension}` })).bytes;

const ROWS = rowsOf(1200);
const CSV = csvOf(ROWS);
const WHERE = "status <> 'pending' AND day >= '2026-09-03'";
const CHOSEN = ROWS.filter(({ status, day }) => status !== 'pending' && day >= '2026-09-03');

test.each(
  ['csv', 'jsonl', 'arff', 'parquet', 'arrow'].flatMap((format) =>
    ['smote', 'guided'].map((method) => [method, format]),
  ),
)(
  '%s on chosen rows and columns of %s gives what it does on a copy of those',
  async (method, format) => {
    const job = { method, label: 'status', positive: ['chargeback', 'stolen'], ratio: 0.5 };
    const names = { from: `t.${format}`, to: 'out.jsonl' };
    const copy = await converted(csvOf(CHOSEN, ['y', 'shop', 'x', 'status']), format);
    const { text, summary } = await balance(
      await converted(CSV, format, { blockSize: 4000 }),
      { ...job, where: WHERE, columns: ['y', 'shop', 'x'], blockSize: 5000 },
      names,
    );
    expect(text).toBe((await balance(copy, job, names)).text);
    expect(summary.leftOut).toEqual({ rows: ROWS.length - CHOSEN.length, files: 0 });
    expect(Object.keys(countsAfter(summary))).toEqual([
      'not chargeback or stolen',
      'chargeback or stolen',
    ]);
  },
);

test.each(['csv', 'jsonl', 'arff', 'keel', 'parquet', 'arrow', 'xlsx'])(
  'chosen columns of %s are written in its own format',
  async (format) => {
    const [from, choice] = [`t.${format}`, { label: 'status', columns: ['y', 'x'], where: WHERE }];
    const { bytes } = await balance(await converted(CSV, format), { ...COPY, ...choice }, { from });
    const { text } = await balance(bytes, COPY, { from, to: 'back.csv' });
    expect(text).toBe(csvOf(CHOSEN, ['y', 'x', 'status']));
  },
);

test('the cells of chosen columns stay as they are written', async () => {
  const choice = { ...COPY, label: 'c', where: 'a > 1', columns: ['c', 'b'] };
  const csv = '\ufeffa;b;c\r\n1,0;x;p\r\n2,50;"y;\r\nz";p\r\n3,0; é ;q';
  expect((await balance(csv, choice)).text).toBe('\ufeffc;b\r\np;"y;\r\nz"\r\nq; é \r\n');
  const libsvm = '1 1:1 2:5 3:7\n0 1:2 3:0.50\n1 1:3 2:4\n';
  const sparse = { ...COPY, where: 'f1 > 1', columns: ['f3', 'f2'] };
  expect((await balance(libsvm, sparse, { from: 't.libsvm' })).text).toBe('0 3:0.50\n1 2:4\n');
});

test('columns that other options name come too, and are no features', async () => {
  const job = { label: 'status', columns: ['x'], key: ['id'], strata: ['shop'], method: 'rus' };
  const { summary, text } = await balance(CSV, { ...job, positive: ['stolen'] });
  expect(text).toMatch(/^x,id,shop,status\b/);
  expect(summary.columns.map(({ role }) => role)).toEqual([
    'feature',
    'ignored',
    'ignored',
    'label',
  ]);
  await expect(balance(CSV, { ...job, label: 3 })).rejects.toThrow('Give --label status.');
});

test.each([
  ['csv', 'csv'],
  ['csv', 'tsv'],
  ['jsonl', 'jsonl'],
  ['parquet', 'csv'],
  ['parquet', 'parquet'],
  ['parquet', 'arrow'],
])(
  'from %s to %s, a list that names an added column places it, and gets no other',
  async (format, to) => {
    const job = { label: 'status', positive: ['stolen'], method: 'guided', offsets: true };
    const input = await converted(CSV, format);
    const written = async (columns) => {
      const names = { from: `t.${format}`, to: `out.${to}` };
      const { bytes, summary } = await balance(input, { ...job, columns }, names);
      const back = { ...COPY, label: 'status', positive: ['stolen'] };
      const { text } = await balance(bytes, back, { from: names.to, to: 'back.jsonl' });
      return { rows: text.trimEnd().split('\n').map(JSON.parse), notes: summary.notes.join() };
    };
    const [all, placed] = [await written(['x']), await written(['status', '_weight', 'x'])];
    expect(Object.keys(placed.rows[0])).toEqual(['status', '_weight', 'x']);
    expect(placed.rows).toEqual(all.rows.map(({ _offset, ...row }) => row));
    expect(placed.notes).toContain('with _weight as sample weights');
  },
);

test('an added column that the job lacks is refused', async () => {
  await expect(balance(CSV, { label: 'status', columns: ['x', '_weight'] })).rejects.toThrow(
    /names "_weight", which this job does not add/,
  );
});

test('inspect, evaluate, shrink and a dry run see the chosen table', async () => {
  const choice = { label: 'status', positive: ['chargeback'], where: WHERE, columns: ['x', 'y'] };
  const rare = CHOSEN.filter(({ status }) => status === 'chargeback').length;
  const classes = [
    { name: 'not chargeback', count: CHOSEN.length - rare },
    { name: 'chargeback', count: rare },
  ];
  expect((await inspect(CSV, choice)).classes).toEqual(classes);
  expect((await compare(CSV, { ...choice, methods: ['rus'] })).summary.classes).toEqual(classes);
  expect(countsAfter((await shrunk(CSV, choice)).summary).chargeback).toBe(rare);
  for (const format of ['csv', 'parquet']) {
    const [input, from] = [await converted(CSV, format), `t.${format}`];
    const part = await foresee(input, { ...choice, method: 'ros' }, { from, to: 'out.csv' });
    const whole = await foresee(
      input,
      { label: 'status', positive: ['chargeback'], method: 'ros' },
      { from, to: 'out.csv' },
    );
    expect(part.classes.map(({ before }) => before)).toEqual(classes.map(({ count }) => count));
    expect(part.outputBytes).toBeLessThan(0.4 * whole.outputBytes);
  }
});

test('several labels get a line that shows --positive, and its values are checked', async () => {
  const read = (positive) => inspect(CSV, { label: 'status', positive });
  expect((await read()).notes.join()).toMatch(/has 5 classes.*pass --positive (stolen|chargeback)/);
  expect((await read(['ok'])).notes.join()).not.toContain('--positive');
  expect((await read(['ok', 'Stolen'])).warnings.join()).toContain('No row has the label "Stolen"');
  await expect(read(['fraud'])).rejects.toMatchObject({ code: 'UNKNOWN_CLASS' });
});

test.each([
  [
    "staus = 'ok'",
    /character 1, "staus = 'ok'": there is no column "staus". Did you mean "status"\?/,
  ],
  ['x > 1 AND status = ok', /character 20, "ok": expected a value/],
  ['status = "ok"', /character 10.*single quotes/],
  ["status = 'ok", /character 10/],
  ['x > 1 AND', /at its end: expected .*a column's name/],
  ['abs(x) > 1', /character 4/],
  ['x > 1; DROP TABLE t', /character 6/],
  ["x > 'many'", /character 5.*column "x" holds numbers/],
  ["day > '2026-02-30'", /holds dates or times/],
  ["day > '2026-09-02 12:00'", /holds days/],
  ['shop = 5', /holds "[abc]", which is no number/],
  ["status = 'OK'", /No row of in.csv meets --where/],
  [`${'('.repeat(5000)}x > 1`, /nests more than 50/],
  ['', /at its end/],
])('a wrong condition is refused at its place: %#', async (where, reason) => {
  await expect(inspect(CSV, { label: 'status', where })).rejects.toThrow(reason);
});

test.each(['csv', 'parquet'])(
  'a mutated condition on %s ends in a result or a typed error',
  async (format) => {
    const where = `NOT (x BETWEEN 1e1 AND 99.5 OR "shop" IN ('a', NULL)) AND day >= DATE '2026-09-02'`;
    const [input, from] = [await converted(csvOf(rowsOf(200)), format), `t.${format}`];
    const random = randomSource(Number(process.env.FUZZ_SEED ?? 1));
    const errors = [];
    for (let run = 0; run < Number(process.env.FUZZ_RUNS ?? 100); run++) {
      const job = { ...COPY, label: 'status', where: String(mutated(Buffer.from(where), random)) };
      await balance(input, job, { from }).catch((error) => errors.push(error));
    }
    expect(
      errors.filter((error) => !(error instanceof EvenkeelError) || error.code === 'INTERNAL'),
    ).toEqual([]);
    expect(errors.length).toBeGreaterThan(10);
  },
);

test('a long list of values is read, and a longer text is refused', async () => {
  const where = `id IN (${Array.from({ length: 10_000 }, (_, at) => 3 * at)})`;
  expect((await inspect(CSV, { label: 'status', where })).rows).toBe(400);
  expect(() => parseCondition(where.repeat(2))).toThrow(/the limit/);
});

test('a fault in a row that is left out still names its line, and another encoding is read', async () => {
  const choice = { ...COPY, label: 'c', where: "b = 'é'" };
  await expect(balance('a,b,c\n1,é,p\n2,x,q\n3,x\n4,é,q\n', choice)).rejects.toThrow(/line 4/);
  const filler = '2,x,q\n'.repeat(100_000);
  const latin = Buffer.from(`a,b,c\n${filler}1,é,p\n4,é,q\n`, 'latin1');
  expect((await balance(latin, choice)).bytes.toString('latin1')).toBe('a,b,c\n1,é,p\n4,é,q\n');
});

test('a partition that is ruled out is never opened', async () => {
  const part = (day) => csvOf(ROWS.slice(100 * day, 100 * day + 100), ['status', 'x']);
  const box = sandbox({
    't/day=2026-09-09/a.parquet': 'PAR1\0 damaged',
    't/day=2026-09-10/a.parquet': await converted(part(1), 'parquet'),
    't/day=2026-09-11/a.parquet': await converted(part(2), 'parquet'),
  });
  const job = { ...COPY, label: 'status', where: "day > '2026-9-9'" };
  expect(await resampleFile(box.path('t'), box.path('out.csv'), job)).toMatchObject({
    rows: 200,
    leftOut: { rows: 0, files: 1 },
  });
});

test('a job file chooses too, and gives the bytes of a local run', async () => {
  const job = {
    label: 'status',
    positive: ['stolen'],
    where: WHERE,
    columns: ['x'],
    method: 'guided',
  };
  const input = await converted(CSV, 'parquet', { blockSize: 4000 });
  const aws = new SimulatedAws({ defaults: { ...job, outputExtension: '.csv' } });
  await aws.drop('input/t.parquet', input);
  const { text } = await balance(input, job, { from: 't.parquet', to: 'out.csv' });
  expect(aws.text('output/t.parquet.csv')).toBe(text);
});
