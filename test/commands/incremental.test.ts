import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Field, Float64, Int32, Int64, Utf8 } from 'apache-arrow';
import { expect, test } from 'vitest';
import { renderResult } from '../../lib/cli/render.js';
import { resampleFile, shrink } from '../../lib/index.js';
import { sum } from '../../lib/math/statistics.js';
import { sandbox } from '../support/cli.js';
import * as delta from '../support/delta.js';
import { csvOfDay, csvOfRows, LOG_OPTIONS, nameOfDay, rowsOfDay } from '../support/logs.js';

const FIRST_DAYS = [1, 2, 3, 4, 5, 6];
const partOf = (day) => `train/${nameOfDay(day)}/part-00000-evenkeel.parquet`;
const codesOf = ({ messages }) => messages.warnings.map(({ code }) => code);
const namesOf = ({ incremental }) => incremental.partitions.map(({ name }) => name);

function logIn(files = {}) {
  const box = sandbox(files);
  const write = (path, content) => {
    mkdirSync(dirname(box.path(path)), { recursive: true });
    writeFileSync(box.path(path), content);
  };
  return {
    ...box,
    write,
    land: (day, content = csvOfDay(day)) => write(`log/${nameOfDay(day)}/part-0`, content),
    update: (options, input = 'log') =>
      shrink(box.path(input), box.path('train'), { ...LOG_OPTIONS, workers: 1, ...options }),
    files: () =>
      Object.fromEntries(
        readdirSync(box.path('train'), { recursive: true, encoding: 'utf8' })
          .filter((path) => /\.(parquet|json)$/.test(path))
          .map((path) => [`train/${path.replaceAll('\\', '/')}`, box.read(`train/${path}`)]),
      ),
    async rows(path) {
      // Every table has several shops, and with no target `ros` copies it.
      const copy = { method: 'ros', target: {}, label: 'shop', force: true, workers: 1 };
      await resampleFile(box.path(path), box.path('rows.jsonl'), copy);
      return String(box.read('rows.jsonl'))
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
    },
  };
}

/** Learned from the first days, with 4,000 rows each. Never edit it: it guards format version 1. */
const sampler = gunzipSync(readFileSync('test/commands/sampler-1.json.gz'));
/** An output that has a sampler, and no partition yet. */
const withSampler = (files) => logIn({ 'train/_evenkeel/sampler-00001.json': sampler, ...files });

test('the first run learns, and later ones sample only what is new or has changed', async () => {
  const log = logIn();
  for (const day of FIRST_DAYS) log.land(day, csvOfDay(day, { rows: 4000 }));
  const first = await log.update();
  expect(first).toMatchObject({
    incremental: { sampler: 1, learned: true },
    sizing: { guided: true },
  });
  expect(first.incremental.found.rowsKept / first.incremental.expected.rowsKept).toBeCloseTo(1, 0);
  const before = log.files();

  const idle = await log.update();
  expect([idle.incremental.unchanged, idle.stages, log.files()]).toEqual([6, [], before]);

  log.land(7);
  log.land(2, csvOfDay(12));
  rmSync(log.path(`log/${nameOfDay(1)}`), { recursive: true });
  const next = await log.update();
  expect(namesOf(next)).toEqual([nameOfDay(2), nameOfDay(7)]);
  expect([next.incremental, next.warnings]).toMatchObject([
    { learned: false, unchanged: 4, departed: 1 },
    [],
  ]);
  expect(next.stages.map(({ name }) => name)).not.toContain('pilot');
  const after = log.files();
  expect(
    Object.keys(after)
      .filter((path) => !before[path]?.equals(after[path]))
      .sort(),
  ).toEqual([2, 7].map(partOf));

  const rows = await log.rows('train');
  const all = [
    ...[1, 3, 4, 5, 6].flatMap((day) => rowsOfDay(day, { rows: 4000 })),
    ...rowsOfDay(12),
    ...rowsOfDay(7),
  ];
  const ids = (some) =>
    some
      .filter(({ fraud }) => fraud)
      .map(({ id }) => id)
      .sort();
  expect(ids(rows)).toEqual(ids(all));
  expect(Math.abs(sum(rows.map(({ _weight }) => _weight)) / all.length - 1)).toBeLessThan(0.1);
  for (const { fraud, _weight, _offset } of rows)
    if (!fraud) expect(Math.log(_weight)).toBeCloseTo(_offset, 6);
  expect(Object.keys((await log.rows(partOf(7)))[0])).not.toContain('day');
});

test('a partition gets the same rows alone or among others, in any blocks, and other days get others', async () => {
  const [alone, among] = [withSampler(), withSampler()];
  alone.land(8);
  for (const day of [7, 8, 9]) among.land(day, csvOfDay(8));
  await alone.update();
  await among.update({ blockSize: 9000, workers: 2 });
  expect(await among.rows(partOf(8))).toEqual(await alone.rows(partOf(8)));
  expect(await among.rows(partOf(9))).not.toEqual(await alone.rows(partOf(8)));
});

test('a category is known by its value, whatever its type', async () => {
  const rows = rowsOfDay(8);
  const typed = (type, convert) =>
    delta.parquetOf(
      Object.keys(rows[0]).map((name) => new Field(name, name === 'shop' ? type : new Float64())),
      rows.map((row) => Object.values({ ...row, shop: convert(row.shop) })),
    );
  const found = [];
  for (const content of [
    csvOfRows(rows),
    rows.map((row) => JSON.stringify(row)).join('\n'),
    await typed(new Int32(), Number),
    await typed(new Int64(), BigInt),
    await typed(new Float64(), Number),
    await typed(new Utf8(), String),
    csvOfRows(rows.map((row) => ({ ...row, shop: row.shop + 10 }))),
  ]) {
    const log = withSampler();
    log.land(8, content);
    await log.update();
    found.push((await log.rows(partOf(8))).map(({ id, _offset }) => [id, _offset]));
  }
  for (const each of found.slice(1, -1)) expect(each).toEqual(found[0]);
  expect(found.at(-1)).not.toEqual(found[0]);
});

test('a row keeps its pilot when its partition is written again in another order', async () => {
  const log = withSampler();
  const offsets = async (rows) => {
    log.land(3, csvOfRows(rows));
    await log.update();
    const rare = (await log.rows(partOf(3))).filter(({ fraud }) => fraud);
    return new Map(rare.map(({ id, _offset }) => [id, _offset]));
  };
  expect(await offsets(rowsOfDay(3).reverse())).toEqual(await offsets(rowsOfDay(3)));
});

test('a day with no rare row, no row at all, a new column or no ignored one just works', async () => {
  const log = withSampler();
  log.land(7, csvOfRows(rowsOfDay(7).filter(({ fraud }) => !fraud)));
  log.land(8, 'id,x,y,z,shop,fraud\n');
  log.land(9, csvOfRows(rowsOfDay(9).map((row) => ({ note: 'a', ...row }))));
  log.land(
    10,
    csvOfRows(rowsOfDay(10).map(({ id, ...row }) => ({ ...row, z: Math.round(row.z) }))),
  );
  const { incremental } = await log.update();
  expect(incremental.partitions.map(({ kept }) => kept > 0)).toEqual([true, false, true, true]);
  expect((await log.rows(partOf(9)))[0].note).toBe('a');
  const types = async (day) =>
    (await log.run('inspect', partOf(day), '--label', 'shop', '--json')).stdout;
  expect(JSON.parse(await types(10)).columns.find(({ name }) => name === 'z').type).toBe('real');
  expect((await log.update()).incremental.unchanged).toBe(4);

  log.land(7, 'id,x,y,z,shop,fraud\n');
  await log.update();
  expect(Object.keys(log.files())).not.toContain(partOf(7));
});

test('early partitions may lack a column that the pilot uses', async () => {
  const log = logIn();
  for (const day of FIRST_DAYS) {
    const rows = rowsOfDay(day, { rows: 3000 }).map(({ y, ...row }) =>
      day > 2 ? { ...row, y } : row,
    );
    const fields = Object.keys(rows[0]).map((name) => new Field(name, new Float64()));
    log.land(day, await delta.parquetOf(fields, rows.map(Object.values)));
  }
  expect(namesOf(await log.update())).toHaveLength(6);
  expect((await log.rows(partOf(1)))[0]).not.toHaveProperty('y');
});

test.each([
  [
    'a missing feature',
    { day: csvOfRows(rowsOfDay(8).map(({ y, ...row }) => row)) },
    /day=2026-09-08 lacks "y"/,
  ],
  [
    'a new label',
    { day: csvOfDay(8).replace(/,1\n/, ',2\n') },
    /day=2026-09-08: .*has the label "2"/,
  ],
  [
    'other options',
    { options: { where: 'x > 0', seed: 1 } },
    /was sampled with --seed 0, no --where\. .*--refit/,
  ],
  ['another label', { options: { label: 'shop', refit: true } }, /--label fraud\. .*a new folder/],
  [
    'one partition as the input',
    { input: `log/${nameOfDay(8)}` },
    /is partitioned by "day", and the input goes by files/,
  ],
  ['a file as the input', { input: `log/${nameOfDay(8)}/part-0` }, /needs one folder/],
  ['a row budget', { options: { maxRows: 100 } }, /--max-rows does not go with --incremental/],
  ['a refit alone', { options: { incremental: false, refit: true } }, /--refit has no effect/],
])('%s is refused, and nothing is lost', async (_, { day, options, input }, reason) => {
  const log = withSampler();
  log.land(7);
  await log.update();
  const before = log.files();
  log.land(7, csvOfDay(17));
  log.land(8, day);
  await expect(log.update(options, input)).rejects.toThrow(reason);
  expect(log.files()).toEqual(before);
});

test('a foreign folder, a damaged sampler and a newer one are refused', async () => {
  const run = (files) => logIn({ [`log/${nameOfDay(1)}/a.csv`]: csvOfDay(1), ...files }).update();
  const path = 'train/_evenkeel/sampler-00001.json';
  await expect(run({ 'train/mine.txt': 'a' })).rejects.toThrow(/holds "mine.txt", and no sampler/);
  await expect(
    run({ [path]: String(sampler).replace('"thresholds":[', '"thresholds":[1') }),
  ).rejects.toThrow(/is damaged/);
  await expect(run({ [path]: sampler.subarray(0, 99) })).rejects.toThrow(/is damaged/);
  await expect(run({ [path]: '{"formatVersion":2}' })).rejects.toMatchObject({
    code: 'UNSUPPORTED_VERSION',
  });
});

test('drift is warned of, and --refit learns anew and leaves the earlier partitions', async () => {
  const log = withSampler();
  log.land(7, csvOfDay(7, { rows: 6000, turned: true }));
  expect(codesOf(await log.update())).toEqual(['STALE_PILOT']);
  log.land(8, csvOfDay(8, { base: -2 }));
  expect(codesOf(await log.update())).toContain('ROWS_KEPT_OFF');

  const before = log.files();
  log.land(9);
  const refitted = await log.update({ refit: true, seed: 3 });
  expect([refitted.incremental.sampler, namesOf(refitted)]).toEqual([2, [nameOfDay(9)]]);
  expect(log.files()).toMatchObject(before);
  log.land(10, csvOfDay(10, { rows: 40_000 }));
  const later = await log.update({ seed: 3 });
  expect([later.incremental.sampler, codesOf(later)]).toEqual([
    2,
    expect.arrayContaining(['SAMPLER_OUTGROWN']),
  ]);
});

test('a refit says what its sampler keeps, however little is new', async () => {
  const log = withSampler();
  for (const day of [7, 8]) log.land(day, csvOfDay(day, { rows: 4000 }));
  await log.update();
  const idle = await log.update({ refit: true });
  log.land(9, csvOfDay(9, { rows: 500 }));
  const next = await log.update({ refit: true });
  expect([idle.rows, next.rows]).toEqual([0, 500]);
  for (const summary of [idle, next]) {
    const text = renderResult(summary);
    const [, share] = /^The sampler keeps about ([\d.]+)% of the rows, at [\d.]+ : 1/m.exec(text);
    expect(share / 100).toBeCloseTo(summary.incremental.expected.rowsKept, 2);
    expect(text).not.toContain('Kept');
  }
});

test('a day like some early ones gets no warning, but a week of them does', async () => {
  const log = logIn();
  const land = (day, turned) => log.land(day, csvOfDay(day, { turned, rows: 5000 }));
  for (let day = 1; day <= 14; day++) land(day, day % 7 === 0);
  await log.update();
  const warned = [];
  for (let day = 15; day <= 21; day++) {
    land(day, true);
    const summary = await log.update();
    expect(summary.incremental.found.rocAuc).toBeLessThan(
      summary.incremental.expected.rocAuc - 0.05,
    );
    warned.push(codesOf(summary).includes('STALE_PILOT'));
  }
  expect([warned[0], warned.at(-1)]).toEqual([false, true]);
});

test('a table without partitions goes by its files', async () => {
  const log = logIn(
    Object.fromEntries([1, 2].map((day) => [`log/2026/${day}.csv`, csvOfDay(day)])),
  );
  await log.update();
  rmSync(log.path('log/2026/1.csv'));
  log.write('log/2026/3.csv', csvOfDay(3));
  expect(namesOf(await log.update())).toEqual(['2026/3.csv']);
  const days = new Set((await log.rows('train')).map(({ id }) => Math.floor(id / 1e6)));
  expect([...days].sort()).toEqual([1, 2, 3]);
});

test.each([[['day']], [[]]])('a Delta table partitioned by %j goes by its log', async (keys) => {
  const names = Object.keys(rowsOfDay(1)[0]);
  const columns = [
    ...names.map((name) => ({ name, type: 'double' })),
    { name: 'day', type: 'string' },
  ];
  const log = logIn(delta.commit(0, delta.metaData(columns, keys)));
  const commit = async (version, path, day, rows, ...others) => {
    const fields = names.map((name) => new Field(name, new Float64()));
    log.write(`t/${path}`, await delta.parquetOf(fields, rows.map(Object.values)));
    const partitionValues = Object.fromEntries(keys.map((key) => [key, day]));
    const [[file, text]] = Object.entries(
      delta.commit(version, delta.add(path, { partitionValues }), ...others),
    );
    log.write(file, text);
  };
  const rare = (rows) =>
    rows
      .filter(({ fraud }) => fraud)
      .map(({ id }) => id)
      .sort();
  await commit(1, 'a.parquet', 'a/1', rowsOfDay(1));
  await commit(2, 'b.parquet', 'b', rowsOfDay(2));
  await log.update({}, 't');
  // A compaction, which also adds rows.
  await commit(
    3,
    'c.parquet',
    'b',
    [2, 3].flatMap((day) => rowsOfDay(day)),
    { remove: { path: 'b.parquet' } },
  );
  expect((await log.update({}, 't')).incremental).toMatchObject({
    unchanged: 1,
    removed: 1 - keys.length,
  });
  const rows = await log.rows('train');
  expect(rare(rows)).toEqual(rare([1, 2, 3].flatMap((day) => rowsOfDay(day))));
  expect([...new Set(rows.map(({ day }) => day))]).toEqual(keys.length > 0 ? ['a/1', 'b'] : [null]);
  cpSync(log.path('t'), log.path('copy'), { recursive: true });
  expect(namesOf(await log.update({}, 'copy'))).toEqual([]);
});

test('runs that overlap share one sampler, and end as an undisturbed one does', async () => {
  const log = logIn();
  for (const day of FIRST_DAYS) log.land(day);
  const runs = [log.update()];
  log.land(7);
  runs.push(log.update(), log.update());
  const summaries = await Promise.all(runs);
  expect(summaries.map(({ incremental }) => incremental.sampler)).toEqual([1, 1, 1]);
  const path = 'train/_evenkeel/sampler-00001.json';
  const calm = logIn({ [path]: log.read(path) });
  for (const day of [...FIRST_DAYS, 7]) calm.land(day);
  await calm.update();
  expect(log.files()).toEqual(calm.files());
  expect(namesOf(await log.update())).toEqual([]);
});

test('a sampler of format version 1 draws the rows that it always has', async () => {
  const log = withSampler();
  log.land(8);
  await log.update();
  const rows = await log.rows(partOf(8));
  expect([
    rows.length,
    sum(rows.map(({ id }) => id % 1e6)),
    sum(rows.map(({ _offset }) => _offset)).toFixed(4),
  ]).toMatchInlineSnapshot(`
    [
      255,
      199554,
      "236.7504",
    ]
  `);
});
