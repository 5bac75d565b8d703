import { crc32 } from 'node:zlib';
import { LIMITS } from '../../limits.js';
import { sequence } from '../../math/sequences.js';
import { asBuffer } from '../../store/arrays.js';
import { byteSize } from '../../wording.js';
import type { Decompress } from '../compression/compression.js';
import { ChecksumMismatch, UnsupportedFeature } from '../faults.js';
import { ByteReader } from './byte-reader.js';
import type { SchemaNode } from './metadata/schema.js';
import { numberIn, readStructAt, type Struct, structIn, TYPE } from './metadata/thrift.js';
import { bitsFor, decodeRuns } from './rle.js';
import { DATA_PAGE, DATA_PAGE_V2, ENCODING, PAGE, PAGE_TYPE } from './spec.js';

export interface PageHeader {
  type: number;
  /** Where its body starts and ends, in the bytes that it was read from. */
  start: number;
  end: number;
  uncompressedBytes: number;
  /** Its entries. */
  values: number;
  /** The part of the header that is particular to its type. */
  details: Struct;
  /** The CRC-32 of its stored body, where the writer gave one. */
  checksum?: number;
}

/** A data page's levels, where its column has any, and its values. */
export interface DataPage {
  definitions?: Uint8Array;
  repetitions?: Uint8Array;
  encoding: number;
  values: Uint8Array;
}

export function readPageHeader(bytes: Uint8Array, at: number): PageHeader {
  const { struct, end: start } = readStructAt(bytes, at);
  const [type, stored, uncompressedBytes] = [PAGE.type, PAGE.bytes, PAGE.uncompressedBytes].map(
    (id) => numberIn(struct, id),
  );
  const details =
    structIn(struct, PAGE.data) ??
    structIn(struct, PAGE.dataV2) ??
    structIn(struct, PAGE.dictionary) ??
    new Map();
  const values = numberIn(details, DATA_PAGE.values);
  if (!(stored >= 0 && uncompressedBytes >= 0 && values >= 0))
    throw new RangeError('A page has a negative size');
  const checksum = struct.has(PAGE.checksum) ? numberIn(struct, PAGE.checksum) >>> 0 : undefined;
  return { type, start, end: start + stored, uncompressedBytes, values, details, checksum };
}

export function isDataPage({ type }: PageHeader): boolean {
  return type === PAGE_TYPE.data || type === PAGE_TYPE.dataV2;
}

export function encodingOf({ type, details }: PageHeader): number {
  return numberIn(details, type === PAGE_TYPE.dataV2 ? DATA_PAGE_V2.encoding : DATA_PAGE.encoding);
}

function verify({ checksum }: PageHeader, body: Uint8Array): void {
  if (checksum !== undefined && crc32(body) !== checksum) throw new ChecksumMismatch();
}

/** A dictionary page's values, in the plain encoding. */
export function openDictionaryPage(
  header: PageHeader,
  body: Uint8Array,
  decompress: Decompress,
): Uint8Array {
  verify(header, body);
  return unpackBody(body, header.uncompressedBytes, decompress);
}

function unpackBody(body: Uint8Array, length: number, decompress: Decompress): Uint8Array {
  if (length > LIMITS.pageBytes)
    throw new UnsupportedFeature(`a page of more than ${byteSize(LIMITS.pageBytes)}`);
  const unpacked = length === 0 ? body.subarray(0, 0) : decompress(body, length);
  if (unpacked.length !== length) throw new RangeError('A page is not of the size that it states');
  return unpacked;
}

/** A data page's parts, all still encoded. */
export function splitDataPage(
  header: PageHeader,
  body: Uint8Array,
  leaf: SchemaNode,
  decompress: Decompress,
): DataPage {
  verify(header, body);
  const { type, details, uncompressedBytes } = header;
  if (type === PAGE_TYPE.dataV2) {
    // Its levels are not compressed.
    const reader = new ByteReader(body);
    const [repeated, defined] = [DATA_PAGE_V2.repetitionBytes, DATA_PAGE_V2.definitionBytes].map(
      (id) => reader.take(numberIn(details, id)),
    );
    const length = uncompressedBytes - reader.at;
    const values =
      details.get(DATA_PAGE_V2.compressed)?.type === TYPE.false
        ? reader.rest()
        : unpackBody(reader.rest(), length, decompress);
    return {
      repetitions: leaf.repeats > 0 ? repeated : undefined,
      definitions: leaf.definition > 0 ? defined : undefined,
      encoding: encodingOf(header),
      values,
    };
  }
  const reader = new ByteReader(unpackBody(body, uncompressedBytes, decompress));
  const levels = (greatest: number, encodingId: number): Uint8Array | undefined => {
    if (greatest === 0) return undefined;
    if (numberIn(details, encodingId) === ENCODING.bitPacked)
      throw new UnsupportedFeature('the deprecated BIT_PACKED levels');
    return reader.prefixed();
  };
  const repetitions = levels(leaf.repeats, DATA_PAGE.repetitionEncoding);
  const definitions = levels(leaf.definition, DATA_PAGE.definitionEncoding);
  return {
    repetitions,
    definitions,
    encoding: encodingOf(header),
    values: reader.rest(),
  };
}

/** The same with a level for each entry. */
export function decodeLevels(page: DataPage, leaf: SchemaNode, count: number): DataPage {
  const levels = (runs: Uint8Array | undefined, greatest: number): Uint8Array | undefined =>
    runs && decodeRuns(runs, bitsFor(greatest), new Uint8Array(count));
  return {
    ...page,
    repetitions: levels(page.repetitions, leaf.repeats),
    definitions: levels(page.definitions, leaf.definition),
  };
}

export function countOf(levels: Uint8Array, level: number): number {
  let count = 0;
  for (let at = 0; at < levels.length; at++) count += Number(levels[at] === level);
  return count;
}

export function isFull(levels: Uint8Array, greatest: number): boolean {
  return sequence(greatest).every((level) => !asBuffer(levels).includes(level));
}
