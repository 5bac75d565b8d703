// Spark wrote these tables: t0 has position deletes, and t1 has deletion vectors and a default value.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import avro from 'avsc';
import { expect, test } from 'vitest';
import { readAvro } from '../../lib/formats/lakes/iceberg/avro.js';
import { EvenkeelError, resampleFile, shrink } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { mutated } from '../support/mutations.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { randomSource } from '../support/tables.js';

const FILES = Object.fromEntries(
  Object.entries(JSON.parse(gunzipSync(readFileSync('test/formats/writers/iceberg.json.gz')))).map(
    ([path, text]) => [path, Buffer.from(text, 'latin1')],
  ),
);
const COPY = { label: 'label', method: 'ros', target: {} };
const filesOf = (table) =>
  Object.fromEntries(Object.entries(FILES).filter(([path]) => path.startsWith(`${table}/`)));
const parsed = (text) =>
  String(text)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
    .sort((a, b) => a.id - b.id);

async function rowsIn(files, path = 't0', options = {}) {
  const box = sandbox(files);
  await resampleFile(box.path(path), box.path('out.jsonl'), { ...COPY, workers: 1, ...options });
  return parsed(box.read('out.jsonl'));
}

/** Table t0, with a change to each entry of its manifests. */
async function withEntries(change) {
  const files = filesOf('t0');
  for (const path of Object.keys(files).filter((each) => each.endsWith('.avro'))) {
    const { records, metadata } = await readAvro(files[path]);
    const entries = JSON.parse(
      JSON.stringify(records, (_, value) =>
        typeof value === 'bigint' ? Number(value) % 2 ** 40 : value,
      ),
      (_, value) => (value?.type === 'Buffer' ? Buffer.from(value.data) : value),
    );
    for (const entry of entries)
      if (entry.data_file) change(entry.data_file);
      else entry.manifest_length = 0;
    const encoder = new avro.streams.BlockEncoder(JSON.parse(metadata.get('avro.schema')));
    for (const entry of entries) encoder.write(entry);
    files[path] = Buffer.concat(await encoder.end().toArray());
  }
  return files;
}

test.each(['t0', 't1'])('%s has the rows that Spark reads, here and on AWS', async (table) => {
  const expected = parsed(FILES[`${table}.jsonl`]);
  expect(await rowsIn(filesOf(table), table)).toEqual(expected);
  expect(await rowsIn(filesOf(table), table, { where: "day > '2026-01-31'" })).toEqual(
    expected.filter(({ day }) => day > '2026-01-31'),
  );
  const aws = new SimulatedAws({
    defaults: { ...COPY, outputExtension: '.jsonl', settleSeconds: 1 },
  });
  const uploads = Object.entries(filesOf(table)).map(([path, bytes]) =>
    aws.upload(`input/${path}`, bytes),
  );
  for (const event of uploads) await aws.invoke('Trigger', event);
  await aws.idle();
  expect([aws.outputs, aws.events]).toEqual([[`output/${table}.error.txt`], []]);
  await aws.drop(`input/${table}/_SUCCESS`, '');
  expect(parsed(aws.text(`output/${table}.parquet.jsonl`))).toEqual(expected);
});

test('an earlier metadata file gives the table as it was', async () => {
  expect(await rowsIn(filesOf('t0'), 't0/metadata/v3.metadata.json')).toHaveLength(600);
});

test('an incremental job follows its snapshots, into the folders that Iceberg names', async () => {
  const box = sandbox(filesOf('t0'));
  const update = async (path) =>
    (await shrink(box.path(path), box.path('train'), { label: 'label', incremental: true }))
      .incremental;
  const { partitions } = await update('t0/metadata/v3.metadata.json');
  expect(partitions.map(({ name }) => name)).toEqual(['day_month=2026-01', 'day_month=2026-02']);
  expect((await update('t0/metadata/v4.metadata.json')).partitions).toHaveLength(2);
  expect((await update('t0/metadata/v4.metadata.json')).unchanged).toBe(2);
  await resampleFile(box.path('train'), box.path('out.jsonl'), COPY);
  expect(parsed(box.read('out.jsonl')).map(({ id }) => id)).toEqual(
    (await rowsIn(filesOf('t0'), 't0/metadata/v4.metadata.json')).map(({ id }) => id),
  );
});

test("a catalog's table is refused as a folder, with the way to its current metadata", async () => {
  const files = Object.entries(filesOf('t0')).map(([path, bytes]) => [
    path.replace(/\/v(\d)\./, '/0000$1-a1.'),
    bytes,
  ]);
  await expect(rowsIn(Object.fromEntries(files))).rejects.toMatchObject({
    code: 'AMBIGUOUS_INPUT',
    message: expect.stringContaining('aws glue get-table'),
  });
});

test.each([
  ['equality deletes', (file) => file.content && Object.assign(file, { content: 2 })],
  ['files in ORC', (file) => Object.assign(file, { file_format: 'orc' })],
  ['encryption', (file) => Object.assign(file, { key_metadata: Buffer.of(1) })],
  ['outside its folder', (file) => Object.assign(file, { file_path: 's3://other/a.parquet' })],
])('a table with %s is refused by that name', async (name, change) => {
  await expect(rowsIn(await withEntries(change))).rejects.toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringContaining(name),
  });
});

test('a list that claims a billion items is refused at once', async () => {
  const count = avro.Type.forSchema('long').toBuffer(2 ** 40);
  await expect(readAvro(Buffer.concat([Buffer.from('Obj\x01'), count]))).rejects.toThrow(/longer/);
});

test.each([
  ['t0', async () => filesOf('t0')],
  ['t0', () => withEntries(() => {})],
  ['t1', async () => filesOf('t1')],
])('mutated metadata or deletes of %s end in a result or a typed error', async (table, make) => {
  const files = await make();
  const random = randomSource(Number(process.env.FUZZ_SEED ?? 1));
  const paths = Object.keys(files).filter((path) => /metadata\/|deletes/.test(path));
  const errors = [];
  for (let run = 0; run < Number(process.env.FUZZ_RUNS ?? 40); run++) {
    const path = random.pick(paths);
    await rowsIn({ ...files, [path]: mutated(files[path], random) }, table).catch((error) =>
      errors.push(error),
    );
  }
  expect(
    errors.filter((error) => !(error instanceof EvenkeelError) || error.code === 'INTERNAL'),
  ).toEqual([]);
  expect(errors.length).toBeGreaterThan(4);
});
