import { type Data, DataType, type Struct as StructType } from 'apache-arrow';
import { counting } from '../../../math/sequences.js';
import { bitAt } from '../../columnar/compute/bits.js';
import { dataOf } from '../../columnar/compute/data.js';
import type { SchemaNode } from '../metadata/schema.js';
import type { LeafRows } from '../read/leaf-reader.js';
import { REPETITION } from '../spec.js';
import { dictionaryData, toData } from '../stored-types.js';

// Between nested Arrow data and Parquet's definition and repetition levels (Melnik et al., 2010).

/** A top-level column from its leaves' rows, which are by leaf number. */
export function assembleColumn(
  node: SchemaNode,
  type: DataType,
  leaves: ReadonlyMap<number, LeafRows>,
  parent = { repeats: 0, placed: 0 },
): Data {
  if (node.repetition !== REPETITION.repeated) return assembleValues(node, type, leaves);
  const offsets = listOffsets(leaves.get(node.leaf) as LeafRows, node, parent);
  const items = assembleValues(node, type.children[0].type, leaves);
  if (items.length !== offsets.at(-1))
    throw new RangeError('A list has other items than its levels say');
  return dataOf(type, offsets.length - 1, { offsets, children: [items] });
}

function assembleValues(
  node: SchemaNode,
  type: DataType,
  leaves: ReadonlyMap<number, LeafRows>,
): Data {
  const leafRows = leaves.get(node.leaf) as LeafRows;
  const children = node.children.map((child, at) =>
    assembleColumn(child, (type as StructType).children[at].type, leaves, node),
  );
  const length = children[0]?.length ?? leafRows.values.count;
  if (children.some((child) => child.length !== length))
    throw new RangeError("A group's fields differ in length");
  const validity = node.definition > node.placed ? validityOf(leafRows, node, length) : undefined;
  if (children.length > 0) return dataOf(type, length, { validity, children });
  return leafRows.dictionary
    ? dictionaryData(leafRows.values, leafRows.dictionary, type, node, validity)
    : toData(leafRows.values, type, node, validity);
}

function validityOf(
  { definitions, repetitions }: LeafRows,
  { definition, repeats, placed }: SchemaNode,
  length: number,
): Uint8Array | undefined {
  if (!definitions) return undefined;
  const bits = new Uint8Array(8 * Math.ceil(length / 64));
  for (let at = 0, place = 0; at < definitions.length; at++) {
    if (definitions[at] < placed || (repetitions && repetitions[at] > repeats)) continue;
    if (definitions[at] >= definition) bits[place >> 3] |= 1 << (place & 7);
    place++;
  }
  return bits;
}

function listOffsets(
  { definitions, repetitions = new Uint8Array(0) }: LeafRows,
  list: SchemaNode,
  parent: Pick<SchemaNode, 'repeats' | 'placed'>,
): Int32Array {
  const offsets: number[] = [];
  let items = 0;
  for (let at = 0; at < repetitions.length; at++) {
    const definition = definitions ? definitions[at] : 0xff;
    if (repetitions[at] <= parent.repeats && definition >= parent.placed) offsets.push(items);
    if (repetitions[at] <= list.repeats && definition >= list.definition) items++;
  }
  offsets.push(items);
  return Int32Array.from(offsets);
}

/** A leaf's entries, ready to be written. */
export interface LeafEntries {
  leaf: SchemaNode;
  path: string[];
  data: Data;
  /** For each entry, its row in `data`, or −1 where it has no value. Absent where entry i is row i. */
  rows?: Int32Array;
  definitions: Uint8Array;
  repetitions?: Uint8Array;
}

type Entries = Omit<LeafEntries, 'leaf'>;

export function shredColumn(node: SchemaNode, data: Data): LeafEntries[] {
  return shred(node, { path: [], data, definitions: new Uint8Array(data.length) });
}

function shred(node: SchemaNode, above: Entries): LeafEntries[] {
  const step = node.repetition === REPETITION.repeated ? enterList : enterValue;
  const level = { ...step(above, node), path: [...above.path, node.name] };
  if (node.children.length === 0) return [{ ...level, leaf: node }];
  return node.children.flatMap((child, at) =>
    shred(child, { ...level, data: level.data.children[at] }),
  );
}

function enterValue(above: Entries, { repetition, definition }: SchemaNode): Entries {
  if (repetition === REPETITION.required) return above;
  const { data } = above;
  if (!above.rows && data.nullCount === 0)
    return { ...above, definitions: new Uint8Array(above.definitions.length).fill(definition) };
  const rows = above.rows?.slice() ?? counting(above.definitions.length);
  const definitions = above.definitions.slice();
  if (DataType.isNull(data.type)) rows.fill(-1);
  else
    define(
      rows,
      definitions,
      definition,
      data.nullCount > 0 ? data.nullBitmap : undefined,
      data.offset,
    );
  return { ...above, rows, definitions };
}

/** Raises the level of each entry whose row is valid, and takes their rows from the others. */
function define(
  rows: Int32Array,
  definitions: Uint8Array,
  definition: number,
  validity: Uint8Array | undefined,
  offset: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    if (rows[at] >= 0 && (!validity || bitAt(validity, offset + rows[at])))
      definitions[at] = definition;
    else rows[at] = -1;
  }
}

/** A list with items has an entry for each. One without has one entry still. */
function enterList(above: Entries, { definition, repeats }: SchemaNode): Entries {
  const { valueOffsets: offsets, children } = above.data;
  const lists = above.rows ?? counting(above.definitions.length);
  const sizeOf = (row: number): number => (row < 0 ? 0 : offsets[row + 1] - offsets[row]);
  const count = lists.reduce((total, row) => total + Math.max(1, sizeOf(row)), 0);
  const [rows, definitions, repetitions] = [
    new Int32Array(count),
    new Uint8Array(count).fill(definition),
    new Uint8Array(count).fill(repeats),
  ];
  let inOrder = true;
  for (let at = 0, out = 0; at < lists.length; at++) {
    const size = sizeOf(lists[at]);
    repetitions[out] = above.repetitions?.[at] ?? 0;
    inOrder &&= size > 0 && offsets[lists[at]] === out;
    if (size === 0) {
      definitions[out] = above.definitions[at];
      rows[out++] = -1;
    }
    for (let item = 0; item < size; item++) rows[out++] = offsets[lists[at]] + item;
  }
  return {
    ...above,
    data: children[0],
    rows: inOrder && count === children[0].length ? undefined : rows,
    definitions,
    repetitions,
  };
}
