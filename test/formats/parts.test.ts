import { mkdirSync, writeFileSync } from 'node:fs';
import {
  Decimal,
  DurationMillisecond,
  DurationNanosecond,
  Field,
  Float64,
  Int32,
  Null,
  Table,
  TimestampMillisecond,
  tableToIPC,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import { expect, test } from 'vitest';
import { castData } from '../../lib/formats/columnar/compute/cast.js';
import { MetadataMerger } from '../../lib/formats/columnar/metadata/part-metadata.js';
import { readFooter } from '../../lib/formats/parquet/metadata/footer.js';
import { readStruct, structIn, structsIn } from '../../lib/formats/parquet/metadata/thrift.js';
import { resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { parquetOf } from '../support/delta.js';
import { balance } from '../support/jobs.js';
import { mixedCsv } from '../support/tables.js';

const WRITERS = {
  parquet: (type, cells) =>
    parquetOf(
      [new Field('c', type, true), new Field('label', new Int32())],
      cells.map((cell, at) => [cell, at % 2]),
    ),
  arrow: (type, cells) =>
    tableToIPC(
      new Table({
        c: vectorFromArray(cells, type),
        label: vectorFromArray(
          cells.map((_, at) => at % 2),
          new Int32(),
        ),
      }),
    ),
};

async function united(format, ...parts) {
  const files = {};
  for (const [at, [type, cell]] of parts.entries())
    files[`t/part-${at}`] = await WRITERS[format](type, [cell, cell]);
  const box = sandbox(files);
  const options = { method: 'ros', workers: 1 };
  await resampleFile(box.path('t'), box.path(`out.${format}`), options);
  await resampleFile(box.path(`out.${format}`), box.path('out.jsonl'), options);
  return String(box.read('out.jsonl'))
    .trimEnd()
    .split('\n')
    .filter((_, at) => at % 2)
    .map((line) => JSON.parse(line).c);
}

const digits = (value) => Uint32Array.of(value, 0, 0, 0);

test.each(['parquet', 'arrow'])(
  'parts of %s get one type that holds all their values, or are refused',
  async (format) => {
    expect(await united(format, [new Null(), null], [new Int32(), 5])).toEqual([null, 5]);
    expect(await united(format, [new Float64(), Number.NaN], [new Utf8(), 'a'])).toEqual([
      null,
      'a',
    ]);
    expect(
      await united(format, [new DurationMillisecond(), 1000n], [new DurationNanosecond(), 5n]),
    ).toEqual(['PT1S', 'PT0.000000005S']);
    expect(
      await united(format, [new Decimal(1, 3), digits(15)], [new Decimal(3, 20), digits(7)]),
    ).toEqual([1.5, 0.007]);
    await expect(
      united(format, [new TimestampMillisecond(), 0], [new TimestampMillisecond('UTC'), 0]),
    ).rejects.toThrow(/Column "c".*part-1.*part-0/);
    await expect(
      united(format, [new DurationMillisecond(), 2n ** 60n], [new DurationNanosecond(), 5n]),
    ).rejects.toThrow(/part-0, column "c" holds values that are too large/);
  },
);

test('a cast never rounds', () => {
  const [fine] = vectorFromArray([5n], new DurationNanosecond()).data;
  expect(() => castData(fine, new DurationMillisecond())).toThrow('too fine');
});

test("geometries' boxes are joined, other metadata stays only where all parts agree, and another CRS is refused", () => {
  const part = (column, more) =>
    new Map(Object.entries({ geo: JSON.stringify({ columns: { g: column } }), ...more }));
  const merger = new MetadataMerger();
  merger.add(
    'a',
    part({ bbox: [0, 0, 11, 11], geometry_types: ['Point'] }, { same: '1', own: 'a' }),
  );
  merger.add(
    'b',
    part({ bbox: [50, -1, 61, 5], geometry_types: ['Polygon'] }, { same: '1', own: 'b' }),
  );
  expect(merger.merged([], () => true)).toEqual(
    part({ geometry_types: ['Point', 'Polygon'], bbox: [0, -1, 61, 11] }, { same: '1' }),
  );
  expect(() => merger.add('c', part({ crs: 'EPSG:3857' }))).toThrow(
    /"g".*another crs in c than in a/,
  );
});

test.each([
  [[1.5, 2.5], 0n],
  [[Number.NaN, 1.5, null], 1n],
  [Array.from({ length: 300 }, (_, at) => (at % 3 ? 1.5 : Number.NaN)), 100n],
])('the statistics of floats count their NaNs: %#', async (cells, nans) => {
  const bytes = await WRITERS.parquet(new Float64(), cells);
  const footer = readStruct(
    await readFooter('', { end: bytes.length }, async ({ start, end }) =>
      bytes.subarray(start, end),
    ),
  );
  const [chunk] = structsIn(structsIn(footer, 4)[0], 1);
  expect(structIn(structIn(chunk, 3), 12).get(9).value).toBe(nans);
});

test.each(['rus', 'guided', 'smote'])(
  '%s gives many small files the rows that it gives one',
  async (method) => {
    const [head, ...lines] = mixedCsv({ a: 600, b: 100 }).trimEnd().split('\n');
    const parquetOf = async (some) =>
      (
        await balance(
          `${[head, ...some].join('\n')}\n`,
          { method: 'ros', target: {} },
          { to: 'a.parquet' },
        )
      ).bytes;
    const box = sandbox({
      'one/a.parquet': await parquetOf(Array(70).fill(lines.slice(0, 40)).flat()),
    });
    const part = await parquetOf(lines.slice(0, 40));
    mkdirSync(box.path('many'));
    for (let at = 0; at < 70; at++) writeFileSync(box.path(`many/${at}.parquet`), part);
    const job = { method, ratio: 0.8, where: 'size > 0' };
    await resampleFile(box.path('one'), box.path('one.csv'), job);
    const { stages } = await resampleFile(box.path('many'), box.path('many.csv'), job);
    expect(stages.map(({ name }) => name)).toContain('join-files');
    expect(String(box.read('many.csv'))).toBe(String(box.read('one.csv')));
    const dry = await box.run('resample', 'many', '-m', method, '-o', 'x.parquet', '--dry-run');
    expect(dry).toMatchObject({ status: 0, stdout: expect.stringContaining('join-files') });
  },
);
