// Tables full of text, as rus and guided read them: by column, from an excerpt, and from S3.
import { once } from 'node:events';
import { extname, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sandbox, start } from '../support/cli.js';
import { balance, typesOf } from '../support/jobs.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { randomSource } from '../support/tables.js';

/** Numbers and hashes with gaps, a counter, a date, and `padding` more columns of small numbers. */
function logOf(rows, padding = 0) {
  const random = randomSource(5);
  const column = (cell) => Array.from({ length: rows }, (_, row) => cell(row));
  const orNull = (cell) => (random.unit() < 0.2 ? null : cell);
  const hashOf = (values) =>
    (7919 * Math.floor(values ** random.unit())).toString(16).padStart(8, 'x');
  const x = column(() => orNull(Math.round(100 * random.normal()) / 8));
  for (let row = 0; row < rows; row += 97) x[row] = 'inf';
  const site = column(() => orNull(hashOf(40)));
  const columns = {
    n: column((row) => row),
    day: column((row) => `2024-01-${10 + (row % 20)}`),
    x,
    site,
    user: column(() => orNull(hashOf(1e7))),
    ...Object.fromEntries(
      Array.from({ length: padding }, (_, at) => [`p${at}`, column(() => random.below(4))]),
    ),
    label: column((row) =>
      Number(
        random.unit() <
          (x[row] > 12 || x[row] === 'inf' || site[row]?.endsWith('f') ? 0.06 : 0.005),
      ),
    ),
  };
  return columns;
}

function csvOf(columns) {
  const all = Object.values(columns);
  const lines = all[0].map((_, row) => `${all.map((cells) => cells[row] ?? '').join()}\n`);
  return `${Object.keys(columns).join()}\n${lines.join('')}`;
}

/** Every row stays, in one row group. */
async function converted(bytes, from, to) {
  return (await balance(bytes, { method: 'rus', maxRows: 1e9, blockSize: 2 ** 27 }, { from, to }))
    .bytes;
}

const textOf = async (parquet) => (await converted(parquet, 'in.parquet', 'out.csv')).toString();
const NAMES = { from: 'in.parquet' };

/** Serves a file from a mock of S3. Jobs on it write `out` with its extension. */
async function inS3(name, content) {
  const folder = sandbox({ [name]: content });
  const server = start(process.execPath, [
    resolve('bench/slow-s3.mjs'),
    folder.path('.'),
    '--latency',
    '0',
  ]);
  onTestFinished(() => server.child.kill());
  const endpoint = `http://127.0.0.1:${Number((await once(server.child.stdout, 'data'))[0])}`;
  const box = sandbox({}, { AWS_ENDPOINT_URL: endpoint, AWS_ENDPOINT_URL_S3: endpoint });
  const bytesFetchedBy = async (...flags) => {
    const job = ['resample', `s3://bucket/${name}`, '-o', `out${extname(name)}`, '--force'];
    const { status, stderr } = await box.run(...job, ...flags);
    expect(status, stderr).toBe(0);
    return (await (await fetch(`${endpoint}/_counts`)).json()).bytes;
  };
  return { box, bytesFetchedBy };
}

test.each(['rus', 'guided'])(
  '%s keeps the same rows of Parquet as of text, however a row group is cut',
  async (method) => {
    const csv = csvOf(logOf(30_000));
    const parquet = await converted(csv, 'in.csv', 'out.parquet');
    const options = { method, ratio: 0.04 };
    const wanted = await textOf((await balance(csv, options, { to: 'out.parquet' })).bytes);
    const stages = [];
    for (const cut of [{}, { blockSize: 4000 }, { blockSize: 20_000, taskMemory: 300_000 }]) {
      const { bytes, summary } = await balance(parquet, { ...options, ...cut }, NAMES);
      expect(await textOf(bytes)).toBe(wanted);
      stages.push(summary.stages.some(({ name }) => name === 'index-pages'));
    }
    expect(stages).toEqual([false, true, true]);
  },
);

test('a row group that keeps too many rows for one task is written by several', async () => {
  const long = logOf(20_000);
  const columns = {
    ...long,
    ...Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`t${at}`, long.site])),
  };
  const parquet = await converted(csvOf(columns), 'in.csv', 'out.parquet');
  for (const shuffle of [false, true]) {
    const options = { method: 'rus', maxRows: 19_000, weights: true, shuffle };
    const { bytes, summary } = await balance(parquet, { ...options, taskMemory: 2 ** 23 }, NAMES);
    expect(summary.stages.map(({ name }) => name)).toContain('share-out');
    expect(await textOf(bytes)).toBe(await textOf((await balance(parquet, options, NAMES)).bytes));
  }
});

test('a large table is described from an excerpt, which does not depend on the blocks', async () => {
  const columns = logOf(80_000, 100);
  const parquet = await converted(csvOf(columns), 'in.csv', 'out.parquet');
  const [whole, cut] = [
    await balance(parquet, { method: 'guided' }, NAMES),
    await balance(parquet, { method: 'guided', blockSize: 16_000 }, NAMES),
  ];
  expect(typesOf(whole.summary)).toMatchObject({
    n: 'identifier',
    day: 'date',
    x: 'real',
    site: 'categorical',
    user: 'categorical',
  });
  expect(whole.summary.notes).toContainEqual(expect.stringMatching(/described from 9,432 rows/));
  const { missing, estimated } = whole.summary.columns.find(({ name }) => name === 'site');
  expect([Math.round(missing / 2000), estimated]).toEqual([8, true]);
  expect(cut.summary.columns).toEqual(whole.summary.columns);
  expect(await textOf(cut.bytes)).toBe(await textOf(whole.bytes));
  await expect(balance(parquet, { method: 'rus', label: 'user' }, NAMES)).rejects.toThrow(
    /Candidates: .*"site"/,
  );
});

test.each(['parquet', 'csv'])(
  'from S3, guided gives the rows that it gives from disk, and writes %s without reading it again',
  async (extension) => {
    const csv = csvOf(logOf(60_000));
    const name = `in.${extension}`;
    const content = extension === 'csv' ? Buffer.from(csv) : await converted(csv, 'in.csv', name);
    const { box, bytesFetchedBy } = await inS3(name, content);
    // A local job keeps what it has fetched.
    expect((await bytesFetchedBy('-m', 'guided')) / content.length).toBeLessThan(1.1);
    const fetched = async (options) => {
      const aws = new SimulatedAws({ defaults: { method: 'guided', ...options } });
      const get = aws.s3.GetObject.bind(aws.s3);
      let bytes = 0;
      aws.s3.GetObject = (request) => {
        const response = get(request);
        if (request.Key.startsWith('input/')) bytes += response.ContentLength;
        return response;
      };
      await aws.drop(`input/${name}`, content);
      return bytes;
    };
    // Keeping most rows sets none aside.
    const [most, few] = [await fetched({ maxRows: 50_000 }), await fetched()];
    // The counter and the date are a third of the Parquet file. They are no features, so both jobs fetch them once.
    expect((most - few) / content.length).toBeCloseTo(extension === 'csv' ? 1 : 0.67, 1);
    const read = (bytes) => (extension === 'csv' ? bytes.toString() : textOf(bytes));
    expect(await read(box.read(`out.${extension}`))).toBe(
      await read((await balance(content, { method: 'guided' }, { from: name })).bytes),
    );
  },
);

test('a large row group that is mostly dictionaries is streamed, and cut only if its bins do not fit', async () => {
  const random = randomSource(9);
  const words = Array.from({ length: 2500 }, () => `w${random.unit()}${random.unit()}`);
  const { x, label } = logOf(6000);
  const texts = Array.from({ length: 60 }, (_, at) => [
    `t${at}`,
    label.map(() => words[random.below(words.length)]),
  ]);
  const csv = csvOf({ x, ...Object.fromEntries(texts), label });
  const parquet = await converted(csv, 'in.csv', 'out.parquet');
  const taskMemory = Math.round(parquet.length / 2);
  for (const method of ['rus', 'guided']) {
    const wanted = await textOf((await balance(parquet, { method }, NAMES)).bytes);
    const cuts = [];
    for (const bytes of [taskMemory, taskMemory / 3]) {
      const run = await balance(parquet, { method, taskMemory: Math.round(bytes) }, NAMES);
      expect(await textOf(run.bytes)).toBe(wanted);
      cuts.push(run.summary.stages.some(({ name }) => name === 'index-pages'));
    }
    expect(cuts).toEqual([false, true]);
  }
  const { bytesFetchedBy } = await inS3('in.parquet', parquet);
  // A table of so few cells is profiled whole, which is one pass. Writing finds those bytes on disk.
  const fetched = await bytesFetchedBy('-m', 'rus', '--task-memory', String(taskMemory));
  expect(fetched / parquet.length).toBeCloseTo(1, 0);
});
