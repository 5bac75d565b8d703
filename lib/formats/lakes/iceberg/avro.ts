import { Readable } from 'node:stream';
import { crc32, inflateRawSync } from 'node:zlib';
import type { Schema, Type } from 'avsc';
import { LIMITS } from '../../../limits.js';
import { asBuffer } from '../../../store/arrays.js';
import { quoted } from '../../../wording.js';
import { COMPRESSIONS } from '../../compression/all.js';
import { ChecksumMismatch, UnsupportedFeature } from '../../faults.js';

const MAGIC = 'Obj\x01';
const SYNC = { type: 'fixed', name: 'Sync', size: 16 } as const;

const DECOMPRESSORS = new Map<string, (bytes: Buffer) => Uint8Array | Promise<Uint8Array>>([
  ['null', (bytes) => bytes],
  ['deflate', (bytes) => inflateRawSync(bytes, { maxOutputLength: LIMITS.metadataBytes })],
  ['snappy', fromSnappy],
  ['zstandard', fromZstd],
]);

/**
 * The records of an Avro container file, with longs as BigInts, and its metadata. The library decodes
 * every value. Its streams take a cut-off file for a shorter one, so the blocks are followed here.
 */
export async function readAvro<Entry>(
  file: Uint8Array,
): Promise<{ records: Entry[]; metadata: Map<string, string> }> {
  const avro = (await import('avsc')).default;
  const budget = { items: file.length };
  const typeOf = (schema: unknown): Type => boundedType(avro, schema as Schema, budget);
  const recordOf = (fields: object): Type =>
    typeOf({
      type: 'record',
      name: 'Frame',
      fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
    });
  const bytes = asBuffer(file);
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new RangeError('It is not Avro');
  const frames = new Cursor(bytes, MAGIC.length);
  const header = frames.next<{ meta: object; sync: Buffer }>(
    recordOf({ meta: { type: 'map', values: 'string' }, sync: SYNC }),
  );
  const metadata = new Map<string, string>(Object.entries(header.meta));
  const codec = metadata.get('avro.codec') ?? 'null';
  const decompress = DECOMPRESSORS.get(codec);
  if (!decompress) throw new UnsupportedFeature(`the Avro codec ${quoted(codec)}`);
  const type = typeOf(JSON.parse(metadata.get('avro.schema') as string));
  const [blockType, records] = [
    recordOf({ count: 'long', data: 'bytes', sync: SYNC }),
    [] as Entry[],
  ];
  while (!frames.isDone) {
    const { count, data, sync } = frames.next<{ count: bigint; data: Buffer; sync: Buffer }>(
      blockType,
    );
    const unpacked = Buffer.from(await decompress(data));
    const block = new Cursor(unpacked);
    budget.items = unpacked.length;
    for (let at = 0; at < count && !block.isDone; at++) records.push(block.next(type));
    if (!sync.equals(header.sync) || !block.isDone || block.taken !== Number(count))
      throw new RangeError('A block is damaged');
  }
  return { records, metadata };
}

/** The library trusts a list's count, and would read billions of items past the end. So they draw on a budget. */
function boundedType(avro: typeof import('avsc'), schema: Schema, budget: { items: number }): Type {
  class Item extends avro.types.LogicalType {
    protected override _fromValue(value: unknown): unknown {
      if (--budget.items < 0) throw new RangeError('A list is longer than its block');
      return value;
    }
  }
  const long = avro.types.LongType.__with({
    fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
    toBuffer: (value: bigint) => asBuffer(new Uint8Array(BigInt64Array.of(value).buffer)),
    fromJSON: BigInt,
    toJSON: Number,
    isValid: (value: unknown) => typeof value === 'bigint',
    compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
  });
  return avro.Type.forSchema(schema, {
    registry: { long },
    wrapUnions: false,
    typeHook(each, options) {
      const { type, items, values } = each as { type?: string; items: Schema; values: Schema };
      if (type === 'array')
        return new avro.types.ArrayType({ type, items: new Item(items, options) }, options);
      if (type === 'map')
        return new avro.types.MapType({ type, values: new Item(values, options) }, options);
      return undefined;
    },
  });
}

class Cursor {
  taken = 0;

  constructor(
    private readonly bytes: Buffer,
    private position = 0,
  ) {}

  get isDone(): boolean {
    return this.position === this.bytes.length;
  }

  next<T>(type: Type): T {
    const { value, offset } = type.decode(this.bytes, this.position);
    if (offset <= this.position) throw new RangeError('It is cut off');
    this.position = offset;
    this.taken++;
    return value;
  }
}

function fromSnappy(bytes: Buffer): Uint8Array {
  const data = COMPRESSIONS.snappy.decompress(bytes.subarray(0, -4), LIMITS.metadataBytes);
  if (crc32(data) !== bytes.readUInt32BE(bytes.length - 4)) throw new ChecksumMismatch();
  return data;
}

async function fromZstd(bytes: Buffer): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of COMPRESSIONS.zstd.file.unpack(Readable.from([bytes]))) {
    length += chunk.length;
    if (length > LIMITS.metadataBytes) throw new RangeError('A block is too large');
    chunks.push(Buffer.from(chunk));
  }
  return Buffer.concat(chunks);
}
