// Thrift's compact protocol, which Parquet's footer is written in. Nothing is interpreted, so a
// footer can be edited in a few fields and written back with all the rest intact.
// https://github.com/apache/thrift/blob/master/doc/specs/thrift-compact-protocol.md
import { asBuffer } from '../../../store/arrays.js';
import { ByteReader } from '../byte-reader.js';
import { ByteWriter } from '../byte-writer.js';

export const TYPE = {
  true: 1,
  false: 2,
  byte: 3,
  i16: 4,
  i32: 5,
  i64: 6,
  double: 7,
  binary: 8,
  list: 9,
  set: 10,
  struct: 12,
};
/** Ends a struct. */
const STOP = 0;
const NO_FIELD = -(2 ** 20);
const MAX_DEPTH = 32;

export type Struct = Map<number, Field>;
export type List = { type: number; items: Value[] };
export type Field = { type: number; value: Value };
type Value = bigint | Uint8Array | List | Struct | null;

export function readStruct(bytes: Uint8Array): Struct {
  return readStructAt(bytes, 0).struct;
}

/** A struct that is being read, with its last field's id; or a list, with the items that it still lacks. */
type Unfinished = { struct?: Struct; list?: List; count: number };

/** It loops where it might recurse, since compiling a recursive reader takes longer than all its reading. */
export function readStructAt(bytes: Uint8Array, start: number): { struct: Struct; end: number } {
  const reader = new ByteReader(bytes, start, 'The structure');
  const root: Struct = new Map();
  const open: Unfinished[] = [{ struct: root, list: undefined, count: 0 }];
  while (open.length > 0) {
    const inner = open[open.length - 1];
    const header = inner.list ? Number(inner.count-- > 0) : reader.byte();
    if (header === 0) {
      open.pop();
      continue;
    }
    const type = inner.list ? inner.list.type : header & 15;
    if (inner.struct)
      inner.count = header >> 4 ? inner.count + (header >> 4) : Number(reader.zigzag());
    // A boolean field is all in its type.
    const value = inner.struct && type <= TYPE.false ? null : beginValue(reader, type, open);
    inner.struct?.set(inner.count, { type, value });
    inner.list?.items.push(value);
  }
  return { struct: root, end: reader.at };
}

/** A struct or a list comes back empty, and is left `open`. */
function beginValue(reader: ByteReader, type: number, open: Unfinished[]): Value {
  if (type >= TYPE.i16 && type <= TYPE.i64) return reader.zigzag();
  if (type >= TYPE.true && type <= TYPE.binary)
    return reader.take(type === TYPE.binary ? reader.varint() : type === TYPE.double ? 8 : 1);
  if (open.length > MAX_DEPTH || (type !== TYPE.struct && type !== TYPE.list && type !== TYPE.set))
    throw new RangeError('An unknown type');
  if (type === TYPE.struct) {
    const struct: Struct = new Map();
    open.push({ struct, list: undefined, count: 0 });
    return struct;
  }
  const header = reader.byte();
  const list: List = { type: header & 15, items: [] };
  open.push({ struct: undefined, list, count: header >> 4 === 15 ? reader.varint() : header >> 4 });
  return list;
}

/** Like the reader, it keeps a stack of its own: what is still to be written, last first. */
export function writeStruct(root: Struct): Uint8Array {
  const out = new ByteWriter();
  const pending: Pending[] = [{ type: TYPE.struct, value: root, id: 0, lastId: NO_FIELD }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { type, value, id, lastId } = next;
    if (lastId !== NO_FIELD) {
      const isNear = id > lastId && id - lastId < 16;
      out.byte((isNear ? (id - lastId) << 4 : 0) | type);
      if (!isNear) out.zigzag(BigInt(id));
    }
    if (type === STOP) out.byte(STOP);
    else if (typeof value === 'bigint') out.zigzag(value);
    else if (value instanceof Uint8Array) {
      if (type === TYPE.binary) out.varint(value.length);
      out.bytes(value);
    } else if (value instanceof Map) pushFields(value, pending);
    else if (value) {
      const { length } = value.items;
      out.byte((Math.min(15, length) << 4) | value.type);
      if (length >= 15) out.varint(length);
      for (let at = length - 1; at >= 0; at--)
        pending.push({ type: value.type, value: value.items[at], id: 0, lastId: NO_FIELD });
    }
  }
  return out.written;
}

/** A field's header counts from the id of the one before it. */
type Pending = Field & { id: number; lastId: number };

function pushFields(struct: Struct, pending: Pending[]): void {
  pending.push({ type: STOP, value: null, id: 0, lastId: NO_FIELD });
  const ids = [...struct.keys()].sort((a, b) => a - b);
  for (let at = ids.length - 1; at >= 0; at--) {
    const { type, value } = struct.get(ids[at]) as Field;
    pending.push({ type, value, id: ids[at], lastId: at > 0 ? ids[at - 1] : 0 });
  }
}

export function numberIn(struct: Struct, id: number): number {
  return Number(struct.get(id)?.value ?? 0);
}

export function structsIn(struct: Struct, id: number): Struct[] {
  return ((struct.get(id)?.value as List | undefined)?.items ?? []) as Struct[];
}

export function setNumber(struct: Struct, id: number, value: number): void {
  struct.set(id, i64(value));
}

export function setStructs(struct: Struct, id: number, items: Struct[]): void {
  struct.set(id, listOf(TYPE.struct, items));
}

export function structIn(struct: Struct | undefined, id: number): Struct | undefined {
  const value = struct?.get(id)?.value;
  return value instanceof Map ? value : undefined;
}

export function bytesIn(struct: Struct | undefined, id: number): Buffer | undefined {
  const value = struct?.get(id)?.value;
  return value instanceof Uint8Array ? asBuffer(value) : undefined;
}

/** By field id. Those that are undefined are left out. */
export function structOf(fields: Record<number, Field | undefined>): Struct {
  const struct: Struct = new Map();
  for (const id in fields) if (fields[id]) struct.set(Number(id), fields[id]);
  return struct;
}

export function i32(value: number): Field {
  return { type: TYPE.i32, value: BigInt(value) };
}

export function i64(value: number): Field {
  return { type: TYPE.i64, value: BigInt(value) };
}

export function boolOf(value: boolean): Field {
  return { type: value ? TYPE.true : TYPE.false, value: null };
}

export function byteOf(value: number): Field {
  return { type: TYPE.byte, value: Uint8Array.of(value) };
}

export function binaryOf(value: string | Uint8Array): Field {
  return { type: TYPE.binary, value: Buffer.from(value) };
}

export function nested(fields: Record<number, Field | undefined>): Field {
  return { type: TYPE.struct, value: structOf(fields) };
}

export function listOf(type: number, items: Value[]): Field {
  return { type: TYPE.list, value: { type, items } };
}
