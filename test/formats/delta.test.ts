import { Field, Int32, Struct, Utf8 } from 'apache-arrow';
import { expect, test } from 'vitest';
import { readDeleted } from '../../lib/formats/lakes/deletion-vector.js';
import { EvenkeelError, resampleFile } from '../../lib/index.js';
import { sequence } from '../../lib/math/sequences.js';
import { findFolder } from '../../lib/stages/open/folders.js';
import { partsOf } from '../../lib/stages/open/input.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { sandbox } from '../support/cli.js';
import { add, commit, mappedTable, metaData, parquetOf, vectorOf } from '../support/delta.js';
import { mutated } from '../support/mutations.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { randomSource } from '../support/tables.js';

const COLUMNS = [
  { name: 'id', type: 'long' },
  { name: 'label', type: 'integer' },
];
const partOf = (...ids) =>
  parquetOf(
    [new Field('id', new Int32()), new Field('label', new Int32())],
    ids.map((id) => [id, id % 2]),
  );
const parsed = (text) =>
  String(text)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

async function rowsIn(files, options = {}, paths = ['t']) {
  const box = sandbox(files);
  const job = { label: 'label', method: 'ros', target: {}, workers: 1, ...options };
  await resampleFile(
    paths.map((path) => box.path(path)),
    box.path('out.jsonl'),
    job,
  );
  return parsed(box.read('out.jsonl'));
}

test('a Delta table is its live files, and nothing inside it is a table', async () => {
  const files = {
    't/old.parquet': await partOf(1, 2),
    't/k=é/a b.parquet': await partOf(3, 4),
    't/uncommitted.parquet': await partOf(5, 6),
    ...commit(0, { protocol: { minReaderVersion: 1 } }, metaData(COLUMNS), add('old.parquet')),
    ...commit(1, add('k=%C3%A9/a%20b.parquet'), { remove: { path: 'old.parquet' } }),
  };
  expect(await rowsIn(files)).toEqual([
    { id: 3, label: 1 },
    { id: 4, label: 0 },
  ]);
  for (const paths of [
    ['t/*.parquet'],
    ['t/k=é'],
    ['t/k=é/*'],
    ['t/old.parquet', 't/uncommitted.parquet'],
  ])
    await expect(rowsIn(files, {}, paths)).rejects.toThrow(/in(to)? a Delta table/);
  await expect(rowsIn({ ...files, ...commit(3, add('old.parquet')) })).rejects.toThrow(/damaged/);
});

test.each([
  [
    '"catalogManaged"',
    commit(0, { protocol: { minReaderVersion: 3, readerFeatures: ['catalogManaged'] } }),
  ],
  ['"variant" in column "v"', commit(0, metaData([{ name: 'v', type: 'variant' }]))],
  ['files outside its folder', commit(0, add('../a.parquet'))],
  [
    'deletion vectors outside',
    commit(0, metaData(COLUMNS), add('data/a.parquet', { deletionVector: { storageType: 'p' } })),
  ],
  ['Iceberg', { 't/metadata/v1.metadata.json': '{}' }, 't/data'],
  ['Iceberg', { 't/metadata/v1.metadata.json': '{}' }, 't/*/*.parquet'],
  ['Hudi', { 't/.hoodie/hoodie.properties': 'x' }],
  ['Hudi', { 't/.hoodie/hoodie.properties': 'x' }, 't/data'],
  ['Hudi', { 't/.hoodie/hoodie.properties': 'x' }, 't/*/*.parquet'],
])('a lake with %s is refused by that name', async (name, files, path = 't') => {
  await expect(
    rowsIn({ 't/data/a.parquet': await partOf(1, 2), ...files }, {}, [path]),
  ).rejects.toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringContaining(name),
  });
});

test.each(sequence(8))(
  'history %i of deletion vectors and mapped columns gives its rows, in any blocks',
  async (seed) => {
    const { files, rows } = await mappedTable(seed + 1, seed % 2 ? 'name' : 'id');
    expect(await rowsIn(files)).toEqual(rows);
    expect(await rowsIn(files, { blockSize: 100, taskMemory: 1024 })).toEqual(rows);
    const kept = await rowsIn(files, { method: 'guided', target: { 0: 1 } });
    expect(rows).toEqual(expect.arrayContaining(kept.map(({ _weight, ...row }) => row)));
  },
);

test('on AWS, deleted rows stay out too', async () => {
  const { files, rows } = await mappedTable(3, 'name');
  const aws = new SimulatedAws({ defaults: { method: 'ros', target: {} } });
  for (const [path, content] of Object.entries(files)) aws.upload(`input/_steps/${path}`, content);
  await aws.invoke('Trigger', {
    taskToken: 't',
    input: 's3://bucket/input/_steps/t',
    output: 's3://bucket/output/t.jsonl',
  });
  await aws.idle();
  expect(parsed(aws.text('output/t.jsonl'))).toEqual(rows);
});

test("a released job's record of a table keeps its bytes, its version and its deleted rows", async () => {
  const released = {
    name: 't',
    file: {
      location: 'memory:/t',
      size: 4,
      version: '2c83e456fdb9c8a2feee2840ca792542031f982e6181e6a1d6c37be227fb0216',
    },
    parts: [{ location: 'memory:/t/a.parquet', size: 4, version: '1' }],
    delta: {
      schema: { fields: [{ name: 'k', type: 'long' }], mapping: 'none', partitions: ['k'] },
      parts: [
        {
          keys: [['k', '7']],
          deleted: {
            rows: 1,
            path: 'deletion_vector_00000000-0000-0000-0000-000000000000.bin',
            start: 1,
            end: 43,
          },
        },
      ],
      vectors: [
        {
          location: 'memory:/t/deletion_vector_00000000-0000-0000-0000-000000000000.bin',
          size: 4,
          version: '2',
        },
      ],
    },
  };
  const deletionVector = {
    storageType: 'u',
    pathOrInlineDv: '0'.repeat(20),
    offset: 1,
    sizeInBytes: 34,
    cardinality: 1,
  };
  const schemaString = JSON.stringify({ fields: [{ name: 'k', type: 'long' }] });
  const log = [
    { metaData: { schemaString, partitionColumns: ['k'] } },
    { add: { path: 'a.parquet', partitionValues: { k: '7' }, deletionVector } },
  ];
  const store = new MemoryStore();
  await store.put(released.parts[0].location, Buffer.from('rows'));
  await store.put(released.delta.vectors[0].location, Buffer.from('bits'));
  await store.put(
    `memory:/t/_delta_log/${'0'.repeat(20)}.json`,
    Buffer.from(log.map((action) => JSON.stringify(action)).join('\n')),
  );
  expect(JSON.stringify(await findFolder(store, 't', 'memory:/t'))).toBe(JSON.stringify(released));
  expect(partsOf(released)).toMatchObject([
    { keys: [['k', '7']], deleted: { rows: 1, span: { start: 1, end: 43 } } },
  ]);
});

test.each([false, true])('a bitmap of many containers is read, with runs %s', async (asRuns) => {
  const rows = sequence(300_000).filter((row) => (row < 9000 ? row % 3 : row % 1000 < 2));
  const { pathOrInlineDv: inline } = vectorOf(rows, { inline: true, asRuns }).descriptor;
  const bits = await readDeleted(null, { inline, rows: rows.length }, 300_000);
  expect(sequence(300_000).filter((row) => bits[row >> 3] & (1 << (row & 7)))).toEqual(rows);
  await expect(readDeleted(null, { inline, rows: rows.length }, 200_000)).rejects.toThrow(
    /not there/,
  );
});

test("a V2 checkpoint's sidecars are read, and a type that was widened", async () => {
  const path = new Field('path', new Utf8(), true);
  const rows = await rowsIn({
    't/a.parquet': await partOf(1, 2),
    't/_delta_log/_sidecars/s.parquet': await parquetOf(
      [new Field('add', new Struct([path]), true)],
      [[{ path: 'a.parquet' }], [null]],
    ),
    't/_delta_log/00000000000000000007.checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json': [
      metaData([{ name: 'ID', type: 'decimal(22,1)' }, COLUMNS[1]]),
      { sidecar: { path: 's.parquet' } },
    ]
      .map((action) => JSON.stringify(action))
      .join('\n'),
  });
  expect(rows).toEqual([
    { ID: 1, label: 1 },
    { ID: 2, label: 0 },
  ]);
});

test('a mutated log or deletion vector ends in a result or a typed error', async () => {
  const { files } = await mappedTable(5, 'name');
  const random = randomSource(Number(process.env.FUZZ_SEED ?? 1));
  const paths = Object.keys(files).filter((path) => !path.endsWith('.parquet'));
  const errors = [];
  for (let run = 0; run < Number(process.env.FUZZ_RUNS ?? 40); run++) {
    const path = random.pick(paths);
    await rowsIn({ ...files, [path]: mutated(Buffer.from(files[path]), random) }).catch((error) =>
      errors.push(error),
    );
  }
  expect(
    errors.filter((error) => !(error instanceof EvenkeelError) || error.code === 'INTERNAL'),
  ).toEqual([]);
  expect(errors.length).toBeGreaterThan(10);
});

test('a mutated bitmap is refused, or deletes as many rows as the log says', async () => {
  const random = randomSource(Number(process.env.FUZZ_SEED ?? 1));
  for (let run = 0; run < 400; run++) {
    const { pathOrInlineDv } = vectorOf([1, 2, 3, 70_000], {
      inline: true,
      asRuns: run % 2,
    }).descriptor;
    const inline = String(mutated(Buffer.from(pathOrInlineDv), random));
    const outcome = await readDeleted(null, { inline, rows: 4 }, 80_000).then(
      (bits) =>
        bits.reduce((total, byte) => total + byte.toString(2).replaceAll('0', '').length, 0),
      ({ name }) => name,
    );
    expect([4, 'RangeError']).toContain(outcome);
  }
});
