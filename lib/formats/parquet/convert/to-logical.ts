// From columns as Parquet stores them to Arrow's logical types, for writing in another format.
// The rules for lists and maps, with those for older writers, are in
// https://github.com/apache/parquet-format/blob/master/LogicalTypes.md#nested-types
import {
  type Data,
  DataType,
  Field,
  FixedSizeList,
  LargeList,
  List,
  Map_,
  Struct,
} from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import type { Schema } from '../../../table/schema.js';
import { printable, quoted } from '../../../wording.js';
import type { Batch } from '../../columnar/batch.js';
import { isValid } from '../../columnar/compute/bits.js';
import { dataOf, validityOf } from '../../columnar/compute/data.js';
import { EXTENSION_NAME } from '../../columnar/compute/format-column.js';
import { refuseRepeatedNames } from '../../columnar/compute/normalize.js';
import { takeOrNull } from '../../columnar/compute/take-or-null.js';
import { UnsupportedFeature } from '../../faults.js';
import type { ColumnarSource } from '../../source.js';
import { fieldOf, isAnnotated, physicalOf, type SchemaNode } from '../metadata/schema.js';
import { parquetTableOf } from '../metadata/table.js';
import { ARROW_SCHEMA, hintsOf, metadataOf } from '../metadata/template.js';
import { numberIn } from '../metadata/thrift.js';
import { ELEMENT, FIELD_ID, PHYSICAL, REPETITION } from '../spec.js';
import { int96Column, logicalLeaf, Unconvertible } from './logical-leaf.js';

interface Converted {
  field: Field;
  data: Data;
}

/** Rows as they were read, with the types that Arrow's readers give them. */
export function toLogical(
  source: ColumnarSource,
  batch: Batch,
  schema: Schema,
  only?: number,
): Batch {
  const { template, nodes } = parquetTableOf(source);
  const hints = hintsOf(template);
  let current = '';
  try {
    if (only === undefined) refuseRepeatedNames(nodes.map((node) => fieldOf(node)));
    const columns = nodes.map((node, at) => {
      current = node.name;
      const [stored, hint] = [batch.columns[at], hints[at]];
      if (at !== (only ?? at)) return { field: batch.fields[at], data: stored };
      if (!isInt96(node)) return logicalColumn(node, stored, hint);
      return named(node, int96Column(stored, schema.columns[at]), hint);
    });
    return {
      rows: batch.rows,
      columns: columns.map(({ data }) => data),
      fields: columns.map(({ field }) => field),
      metadata: new Map([...metadataOf(template)].filter(([key]) => key !== ARROW_SCHEMA).sort()),
    };
  } catch (cause) {
    if (!(cause instanceof Unconvertible || cause instanceof UnsupportedFeature)) throw cause;
    const where = cause instanceof Unconvertible ? `column ${quoted(current)} holds ` : '';
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${source.name} cannot be converted: ${where}${printable(cause.message)}. Write Parquet, which keeps it as it is.`,
      { cause },
    );
  }
}

/** Such a column's unit is open, so it is converted apart. */
export function isInt96(node: SchemaNode): boolean {
  return node.repeats === 0 && physicalOf(node) === PHYSICAL.int96;
}

export function logicalColumn(node: SchemaNode, stored: Data, hint?: Field): Converted {
  return withExtension(convertField(node, stored, hint), node);
}

/** A `hint` is the field that an Arrow writer recorded. It is followed where the stored type agrees. */
function convertField(node: SchemaNode, stored: Data, hint?: Field): Converted {
  if (node.repetition !== REPETITION.repeated)
    return named(node, convertValues(node, stored, hint?.type), hint);
  // A repeated field outside a list is a required list of required items.
  const itemHint = hint?.type.children?.[0];
  const items = named(node, convertValues(node, stored.children[0], itemHint?.type), itemHint);
  return named(node, listOf(stored, stored, items, hint?.type), hint);
}

function named({ name, repetition, element }: SchemaNode, data: Data, hint?: Field): Converted {
  const id = element.has(ELEMENT.id) ? String(numberIn(element, ELEMENT.id)) : undefined;
  const metadata = hint?.metadata ?? new Map(id ? [[FIELD_ID, id]] : []);
  return { field: new Field(name, data.type, repetition === REPETITION.optional, metadata), data };
}

function convertValues(node: SchemaNode, stored: Data, hint?: DataType): Data {
  if (node.children.length === 0) return logicalLeaf(node, stored, hint);
  const [repeated] = node.children;
  if (node.children.length === 1 && repeated.repetition === REPETITION.repeated) {
    const isMap = isAnnotated(node, 'map') || isAnnotated(node, 'mapKeyValue');
    if (isMap && repeated.children.length === 2) return convertMap(repeated, stored, hint);
    if (isMap || isAnnotated(node, 'list')) return convertList(node, stored, hint);
  }
  return convertStruct(node, stored, hint);
}

function convertStruct(node: SchemaNode, stored: Data, hint?: DataType): Data {
  const hints = hint?.children?.length === node.children.length ? hint.children : [];
  const children = node.children.map((child, at) =>
    convertField(child, stored.children[at], hints[at]),
  );
  return dataOf(new Struct(children.map(({ field }) => field)), stored.length, {
    validity: validityOf(stored),
    children: children.map(({ data }) => data),
  });
}

function convertList(node: SchemaNode, stored: Data, hint?: DataType): Data {
  const [[repeated], [lists]] = [node.children, stored.children];
  const [[entries], itemHint] = [lists.children, hint?.children?.[0]];
  const item = itemOfList(node);
  const items =
    item === repeated
      ? named(repeated, convertValues(repeated, entries, itemHint?.type), itemHint)
      : convertField(item, entries.children[0], itemHint);
  return listOf(stored, lists, items, hint);
}

/** Older writers left out the middle level, so that the repeated field is the item itself. */
export function itemOfList({ name, children: [repeated] }: SchemaNode): SchemaNode {
  const [only] = repeated.children;
  const hasMiddleLevel =
    repeated.children.length === 1 &&
    (only.repetition === REPETITION.repeated ||
      !['array', `${name}_tuple`].includes(repeated.name));
  return hasMiddleLevel ? only : repeated;
}

/** `outer` says which lists are null, and `lists` where their items lie. */
function listOf(outer: Data, lists: Data, { field, data }: Converted, hint?: DataType): Data {
  const [{ length }, validity] = [outer, validityOf(outer)];
  const offsets: Int32Array = lists.valueOffsets.subarray(0, length + 1);
  if (DataType.isFixedSizeList(hint)) {
    const children = [fixedSizeItems(outer, offsets, data, hint.listSize)];
    return dataOf(new FixedSizeList(hint.listSize, field), length, { validity, children });
  }
  const large = DataType.isLargeList(hint);
  return dataOf(large ? new LargeList(field) : new List(field), length, {
    validity,
    offsets: large ? BigInt64Array.from(offsets, BigInt) : offsets,
    children: [data],
  });
}

/** In Arrow, a null list of a fixed size still has its items. */
function fixedSizeItems(outer: Data, offsets: Int32Array, items: Data, size: number): Data {
  for (let row = 0; row < outer.length; row++)
    if (isValid(outer, row) && offsets[row + 1] - offsets[row] !== size)
      throw new Unconvertible(`a list of another length than the declared ${size}`);
  if (outer.nullCount === 0 && items.length === outer.length * size) return items;
  const positions = new Int32Array(outer.length * size).map((_, at) => {
    const row = Math.floor(at / size);
    return isValid(outer, row) ? offsets[row] + (at % size) : -1;
  });
  return takeOrNull(items, positions);
}

function convertMap(repeated: SchemaNode, stored: Data, hint?: DataType): Data {
  const [lists] = stored.children;
  const pairHint = hint?.children?.[0];
  const { type, children, length } = convertStruct(repeated, lists.children[0], pairHint?.type);
  if (children[0].nullCount > 0) throw new Unconvertible('a map with a null key');
  const [key, value] = type.children;
  const pair = new Struct([key.clone({ nullable: false }), value]);
  const pairs = named(repeated, dataOf(pair, length, { children }), pairHint);
  return dataOf(new Map_(pairs.field, DataType.isMap(hint) && hint.keysSorted), stored.length, {
    validity: validityOf(stored),
    offsets: lists.valueOffsets,
    children: [pairs.data],
  });
}

function withExtension({ field, data }: Converted, node: SchemaNode): Converted {
  const name = (['uuid', 'json'] as const).find((annotation) => isAnnotated(node, annotation));
  if (!name || node.repeats > 0) return { field, data };
  const metadata = new Map(field.metadata)
    .set(EXTENSION_NAME, `arrow.${name}`)
    .set('ARROW:extension:metadata', '');
  return { field: field.clone({ metadata }), data };
}
