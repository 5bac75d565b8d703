// The two files are pyarrow's, as made by writers/write.py.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Field, Message, tableFromArrays, tableFromIPC } from 'apache-arrow';
import { describe, expect, test, vi } from 'vitest';
import { columnsIn } from '../../lib/formats/parquet/metadata/schema.js';
import { ARROW_SCHEMA, metadataOf } from '../../lib/formats/parquet/metadata/template.js';
import { readStruct } from '../../lib/formats/parquet/metadata/thrift.js';
import { resample } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';

const NAMES = ['', 'null', 'pair', '', 'inner', '', 'label'];

const fileOf = (format) => readFileSync(join(import.meta.dirname, `writers/empty-names.${format}`));
const namesIn = (fields, childrenOf) =>
  fields.flatMap((field) => [field.name, ...namesIn(childrenOf(field), childrenOf)]);

/** As they are stored, where a missing name is null. Polars refuses a file that has one. */
function storedNames(stream) {
  const decode = vi.spyOn(Field, 'decode');
  Message.decode(stream.subarray(8)).header();
  const names = decode.mock.calls.map(([stored]) => stored.name());
  decode.mockRestore();
  return names;
}

describe.each(['arrow', 'parquet'])('empty names in %s', (format) => {
  const written = async (to) =>
    (await balance(fileOf(format), { method: 'smote' }, { from: `in.${format}`, to })).bytes;

  test('are kept in an Arrow stream', async () => {
    const bytes = await written('out.arrows');
    expect(storedNames(bytes)).toEqual(NAMES);
    const table = tableFromIPC(bytes);
    expect([table.numRows, table.getChild('').get(1)]).toEqual([64, 0.25]);
  });

  test('are kept in an Arrow file by the command', async () => {
    const box = sandbox({ [`in.${format}`]: fileOf(format) });
    await box.run('resample', `in.${format}`, '-o', 'out.arrow', '-m', 'smote', '--workers', '2');
    const bytes = box.read('out.arrow');
    expect(storedNames(bytes.subarray(8))).toEqual(NAMES);
    expect(namesIn(tableFromIPC(bytes).schema.fields, ({ type }) => type.children ?? [])).toEqual(
      NAMES,
    );
  });

  test("are kept in Parquet's schema, and in the Arrow schema beside it", async () => {
    const bytes = await written('out.parquet');
    const footer = readStruct(bytes.subarray(-8 - bytes.readInt32LE(bytes.length - 8), -8));
    expect(namesIn(columnsIn(footer), ({ children }) => children)).toEqual(NAMES);
    expect(storedNames(Buffer.from(metadataOf(footer).get(ARROW_SCHEMA), 'base64'))).toEqual(NAMES);
  });

  test("get pandas' name for a column in JSON Lines, and are kept inside it", async () => {
    expect(JSON.parse(String(await written('out.jsonl')).split('\n')[1])).toEqual({
      'Unnamed: 0': 0.25,
      null: 'b1',
      pair: { '': 1, inner: { '': 'deep' } },
      label: 'rare',
    });
  });
});

test('a table in memory keeps an empty name', async () => {
  const table = tableFromArrays({
    '': Float64Array.from({ length: 40 }, (_, row) => row / 4),
    label: Int32Array.from({ length: 40 }, (_, row) => Number(row % 5 === 0)),
  });
  const { data } = await resample(table, { method: 'smote' });
  expect([data.schema.names, data.numRows]).toEqual([['', 'label'], 64]);
});
