import {
  Binary,
  type Data,
  type DataType,
  Field,
  Int32,
  IntervalMonthDayNano,
  List,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import { expect, test } from 'vitest';
import type { Batch } from '../../lib/formats/columnar/batch.js';
import { formatColumn } from '../../lib/formats/columnar/compute/format-column.js';
import { fromLogical } from '../../lib/formats/parquet/convert/from-logical.js';
import { toLogical } from '../../lib/formats/parquet/convert/to-logical.js';
import { boundsOf } from '../../lib/formats/parquet/metadata/bounds.js';
import { columnsIn, fieldOf } from '../../lib/formats/parquet/metadata/schema.js';
import {
  binaryOf,
  i32,
  type Struct,
  setStructs,
  structOf,
  writeStruct,
} from '../../lib/formats/parquet/metadata/thrift.js';
import { CONVERTED, ELEMENT, FILE, PHYSICAL, REPETITION } from '../../lib/formats/parquet/spec.js';
import { toValues } from '../../lib/formats/parquet/stored-types.js';

function columnOf(cells: unknown[], type: DataType): Data {
  return vectorFromArray(cells, type).data[0];
}

function batchOf(data: Data, nullable = true): Batch {
  const fields = [new Field('c', data.type, nullable)];
  return { fields, metadata: new Map(), columns: [data], rows: data.length };
}

function element(
  name: string,
  repetition: keyof typeof REPETITION,
  children = 0,
  converted?: number,
): Struct {
  return structOf({
    [ELEMENT.name]: binaryOf(name),
    [ELEMENT.repetition]: i32(REPETITION[repetition]),
    [children > 0 ? ELEMENT.children : ELEMENT.type]: i32(children || PHYSICAL.int32),
    [ELEMENT.converted]: converted === undefined ? undefined : i32(converted),
  });
}

const LIST = element('c', 'optional', 1, CONVERTED.list);

test.each([
  ['a repeated field', [element('c', 'repeated')], [1, 2], '[1,2]'],
  ['a list without a middle level', [LIST, element('n', 'repeated')], { n: [1, 2] }, '[1,2]'],
  [
    'a middle level of any name',
    [LIST, element('bag', 'repeated', 1), element('n', 'optional')],
    { bag: [{ n: 1 }, { n: null }] },
    '[1,null]',
  ],
  [
    "Avro's list of records",
    [LIST, element('array', 'repeated', 1), element('n', 'required')],
    { array: [{ n: 1 }] },
    '[{"n":1}]',
  ],
  [
    "Thrift's list of records",
    [LIST, element('c_tuple', 'repeated', 1), element('n', 'required')],
    { c_tuple: [{ n: 1 }] },
    '[{"n":1}]',
  ],
  [
    "Avro's list of lists",
    [LIST, element('array', 'repeated', 1, CONVERTED.list), element('array', 'repeated')],
    { array: [{ array: [1, 2] }, { array: [] }] },
    '[[1,2],[]]',
  ],
  [
    'a map under the older annotation',
    [
      element('c', 'optional', 1, CONVERTED.mapKeyValue),
      element('map', 'repeated', 2),
      element('k', 'required'),
      element('v', 'optional'),
    ],
    { map: [{ k: 1, v: 2 }] },
    '{"1":2}',
  ],
])('%s is converted as the format says', (_, elements, cell, json) => {
  const template: Struct = new Map();
  setStructs(template, FILE.schema, [element('schema', 'required', 1), ...elements]);
  const source = {
    name: 'in',
    columns: [],
    layout: Buffer.from(writeStruct(template)).toString('base64'),
  };
  const stored = columnOf([cell], fieldOf(columnsIn(template)[0]).type);
  const { columns } = toLogical(source, batchOf(stored), { columns: [] });
  expect(formatColumn(columns[0]).at(0)).toBe(json);
});

test.each([
  [
    'nulls in a required column',
    batchOf(columnOf([1, null], new Int32()), false),
    /"c" has missing cells/,
  ],
  [
    'nulls in required items',
    batchOf(columnOf([[1, null]], new List(new Field('item', new Int32(), false)))),
    /"c" has missing cells/,
  ],
  [
    'text that is not UTF-8',
    batchOf(columnOf([Uint8Array.of(0xc3), Uint8Array.of(0xa9)], new Binary()).clone(new Utf8())),
    /"c" has text that is not UTF-8/,
  ],
  [
    'nanosecond intervals',
    batchOf(columnOf([null], new IntervalMonthDayNano())),
    /cannot hold the type of a column: "c"/,
  ],
])('Parquet refuses %s by name', (_, batch, message) => {
  expect(() => fromLogical(batch)).toThrow(message);
});

test('the bounds of long text are short, valid UTF-8, and enclose it', () => {
  const data = columnOf([`a${'é'.repeat(99)}`, 'b', `c${'é'.repeat(99)}`], new Utf8());
  const [leaf] = columnsIn(fromLogical(batchOf(data)).template);
  const { min, max } = boundsOf(leaf, toValues(data, leaf));
  expect([min, max].map(({ bytes, exact }) => [String(Buffer.from(bytes)), exact])).toEqual([
    [`a${'é'.repeat(31)}`, false],
    ['d', false],
  ]);
});
