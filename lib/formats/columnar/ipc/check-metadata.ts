// Arrow's library takes the counts in its metadata on trust, and loops for ever on damaged ones. So
// they are checked first. The numbers are field positions in Schema.fbs, Message.fbs and File.fbs:
// https://github.com/apache/arrow/tree/main/format

import { sequence } from '../../../math/sequences.js';
import { asBuffer } from '../../../store/arrays.js';
import { quoted } from '../../../wording.js';
import { UnsupportedFeature } from '../../faults.js';

const MESSAGE = { kind: 1, header: 2, bodyLength: 3, metadata: 4 };
const HEADER = { schema: 1, dictionary: 2, batch: 3 };
const FOOTER = { schema: 1, dictionaries: 2, batches: 3, metadata: 4 };
const SCHEMA = { endianness: 0, fields: 1, metadata: 2 };
const FIELD = { name: 0, type: 2, dictionary: 4, children: 5, metadata: 6 };
const BATCH = { rows: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
const COMPRESSION = { codec: 0 };
const UNSUPPORTED_TYPES: Record<number, string> = {
  14: 'the union type',
  22: 'run-end encoding',
  25: 'the list view type',
  26: 'the large list view type',
};
const LAST_TYPE = 26;
const MAX_DEPTH = 64;

/** A table of a FlatBuffer. Every read outside the buffer throws. */
class FlatTable {
  constructor(
    private readonly bytes: Buffer,
    private readonly at: number,
    private readonly budget = { tables: bytes.length },
  ) {
    if (--budget.tables < 0) throw new RangeError('The metadata refers to itself');
  }

  static root(bytes: Uint8Array): FlatTable {
    return new FlatTable(asBuffer(bytes), asBuffer(bytes).readUInt32LE());
  }

  number(field: number, size: 1 | 2 | 8): number {
    const at = this.placeOf(field);
    return at === 0
      ? 0
      : size === 8
        ? Number(this.bytes.readBigInt64LE(at))
        : this.bytes.readUIntLE(at, size);
  }

  table(field: number): FlatTable | undefined {
    const at = this.placeOf(field);
    return at === 0 ? undefined : this.tableAt(at);
  }

  /** The places of a vector's items. */
  items(field: number, size: number): number[] {
    const at = this.placeOf(field);
    if (at === 0) return [];
    const start = at + this.bytes.readUInt32LE(at);
    const length = this.bytes.readUInt32LE(start);
    if (start + 4 + length * size > this.bytes.length)
      throw new RangeError('A vector is longer than the metadata');
    return sequence(length).map((item) => start + 4 + item * size);
  }

  tables(field: number): FlatTable[] {
    return this.items(field, 4).map((at) => this.tableAt(at));
  }

  /** The 64-bit numbers of a vector whose items hold so many each. */
  longs(field: number, each: number): number[] {
    return this.items(field, 8 * each).flatMap((at) =>
      sequence(each).map((word) => Number(this.bytes.readBigInt64LE(at + 8 * word))),
    );
  }

  text(field: number): string {
    const { 0: start = 0, length } = this.items(field, 1);
    return this.bytes.toString('utf8', start, start + length);
  }

  private tableAt(at: number): FlatTable {
    return new FlatTable(this.bytes, at + this.bytes.readUInt32LE(at), this.budget);
  }

  private placeOf(field: number): number {
    const directory = this.at - this.bytes.readInt32LE(this.at);
    const offset =
      4 + 2 * field < this.bytes.readUInt16LE(directory)
        ? this.bytes.readUInt16LE(directory + 4 + 2 * field)
        : 0;
    return offset && this.at + offset;
  }
}

/** The body that follows a message. `codec` is Arrow's number for its compression, if it has one. */
export interface MessageBody {
  length: number;
  codec?: number;
}

export function checkMessage(bytes: Uint8Array): MessageBody {
  const message = FlatTable.root(bytes);
  const [kind, header, length] = [
    message.number(MESSAGE.kind, 1),
    message.table(MESSAGE.header),
    message.number(MESSAGE.bodyLength, 8),
  ];
  message.tables(MESSAGE.metadata);
  const batch = kind === HEADER.dictionary ? header?.table(1) : header;
  if (!header || !batch || length < 0 || !Object.values(HEADER).includes(kind))
    throw new RangeError('A message is of no known kind');
  if (kind === HEADER.schema) {
    checkSchema(header);
    return { length };
  }
  checkBatch(batch, length);
  return { length, codec: batch.table(BATCH.compression)?.number(COMPRESSION.codec, 1) };
}

export function checkFooter(bytes: Uint8Array): void {
  const footer = FlatTable.root(bytes);
  for (const blocks of [FOOTER.dictionaries, FOOTER.batches]) footer.items(blocks, 24);
  footer.tables(FOOTER.metadata);
  checkSchema(footer.table(FOOTER.schema) as FlatTable);
}

function checkBatch(batch: FlatTable, bodyLength: number): void {
  const within = (numbers: number[], most: number): boolean =>
    numbers.every((number) => number >= 0 && number <= most);
  const buffers = batch.longs(BATCH.buffers, 2);
  const nodes = batch.longs(BATCH.nodes, 2);
  const rows = batch.number(BATCH.rows, 8);
  const sound =
    within([rows, ...nodes], 2 ** 31 - 1) &&
    within(buffers, bodyLength) &&
    !overlap(buffers) &&
    within(batch.longs(BATCH.variadicCounts, 1), buffers.length);
  if (!sound || (nodes[0] ?? rows) !== rows) throw new RangeError('A batch has impossible sizes');
}

/** Of pairs of an offset and a length. The library would write shared bytes out only once. */
function overlap(buffers: number[]): boolean {
  const ranges = sequence(buffers.length / 2)
    .map((at) => buffers.slice(2 * at, 2 * at + 2))
    .filter(([, length]) => length > 0)
    .sort((a, b) => a[0] - b[0]);
  return ranges.some(([offset], at) => at > 0 && offset < ranges[at - 1][0] + ranges[at - 1][1]);
}

function checkSchema(schema: FlatTable): void {
  if (schema.number(SCHEMA.endianness, 2) === 1) throw new UnsupportedFeature('big-endian numbers');
  if (schema.tables(SCHEMA.fields).length === 0) throw new RangeError('The schema has no field');
  schema.tables(SCHEMA.metadata);
  for (const field of schema.tables(SCHEMA.fields))
    checkField(field, field.text(FIELD.name), 0, false);
}

function checkField(field: FlatTable, column: string, depth: number, inDictionary: boolean): void {
  const type = field.number(FIELD.type, 1);
  const isDictionary = field.table(FIELD.dictionary) !== undefined;
  if (depth > MAX_DEPTH || type === 0 || type > LAST_TYPE)
    throw new RangeError('A field has no known type');
  const feature = isDictionary && inDictionary ? 'nested dictionaries' : UNSUPPORTED_TYPES[type];
  if (feature) throw new UnsupportedFeature(`${feature} in column ${quoted(column)}`);
  field.tables(FIELD.metadata);
  for (const child of field.tables(FIELD.children))
    checkField(child, column, depth + 1, inDictionary || isDictionary);
}
