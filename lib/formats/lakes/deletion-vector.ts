// The rows of a data file that a Delta or Iceberg table has deleted without rewriting it. They are a Roaring bitmap:
// https://github.com/RoaringBitmap/RoaringFormatSpec

import { crc32 } from 'node:zlib';
import { asBuffer } from '../../store/arrays.js';
import type { Read, Span } from '../../store/store.js';
import { bitAt } from '../columnar/compute/bits.js';
import { ChecksumMismatch, UnsupportedFeature } from '../faults.js';
import { ByteReader } from '../parquet/byte-reader.js';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const UUID_CHARACTERS = 20;
const MAGIC = 1_681_511_377;
const COOKIE = { withRuns: 12_347, withoutRuns: 12_346 };
const MAX_LISTED = 4096;
/** With runs, a bitmap of fewer containers has no table of their offsets. */
const MIN_WITH_OFFSETS = 4;

export interface VectorDescriptor {
  storageType: string;
  pathOrInlineDv: string;
  offset?: number | null;
  sizeInBytes: number;
  cardinality: number;
}

/** In the log itself, or at some bytes of a file in the table's folder. */
export type VectorPlace = { rows: number } & (
  | { inline: string }
  | { path: string; start: number; end: number }
);

/** The same, once that file has been found. */
export type DeletionVector = { rows: number } & ({ inline: string } | { span: Span });

/** Iceberg's older way to delete rows: see position-deletes.ts. */
export interface PositionFiles<File> {
  files: File[];
  /** The data file's path, as those files spell it. */
  of: string;
}

export function locateVector(descriptor: VectorDescriptor): VectorPlace {
  const { storageType, pathOrInlineDv: text, sizeInBytes, cardinality: rows } = descriptor;
  if (storageType === 'i') return { rows, inline: text };
  if (storageType !== 'u') throw new UnsupportedFeature('deletion vectors outside its folder');
  const start = descriptor.offset ?? 1;
  if (![start, sizeInBytes].every((value) => Number.isSafeInteger(value) && value >= 0))
    throw new RangeError('A deletion vector has no place');
  const uuid = fromZ85(text.slice(-UUID_CHARACTERS))
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  const folder = text.slice(0, -UUID_CHARACTERS);
  // Its length stands before it, and its checksum after it.
  const end = start + 4 + sizeInBytes + 4;
  return { rows, path: `${folder && `${folder}/`}deletion_vector_${uuid}.bin`, start, end };
}

function fromZ85(text: string): Buffer {
  const bytes = Buffer.alloc(4 * Math.ceil(text.length / 5));
  for (let at = 0; at < text.length; at += 5) {
    const digits = Array.from(text.slice(at, at + 5), (character) => Z85.indexOf(character));
    if (digits.length < 5 || digits.includes(-1)) throw new RangeError('It is not Z85');
    bytes.writeUInt32BE(
      digits.reduce((value, digit) => 85 * value + digit),
      (4 * at) / 5,
    );
  }
  return bytes;
}

/** A bit for each of a file's rows, set where the row is deleted. */
export async function readDeleted(
  read: Read,
  vector: DeletionVector,
  rows: number,
): Promise<Uint8Array> {
  const bytes = 'inline' in vector ? fromZ85(vector.inline) : unframed(await read(vector.span));
  const reader = new ByteReader(bytes, 0, 'A deletion vector');
  if (integerOf(reader, 4) !== MAGIC) throw new RangeError('It is no deletion vector');
  const deleted = new Uint8Array(Math.ceil(rows / 8));
  let count = 0;
  for (
    let buckets = integerOf(reader, 4) + 2 ** 32 * integerOf(reader, 4);
    buckets > 0;
    buckets--
  ) {
    const high = 2 ** 32 * integerOf(reader, 4);
    readBitmap(reader, (low) => {
      if (high + low >= rows || bitAt(deleted, low))
        throw new RangeError('It deletes a row that is not there');
      deleted[low >>> 3] |= 1 << (low & 7);
      count++;
    });
  }
  if (count !== vector.rows) throw new RangeError('It deletes other rows than the log counts');
  return deleted;
}

function unframed(bytes: Uint8Array): Uint8Array {
  const [frame, data] = [asBuffer(bytes), bytes.subarray(4, -4)];
  if (frame.readUInt32BE() !== data.length) throw new RangeError('A deletion vector is cut off');
  if (frame.readUInt32BE(frame.length - 4) !== crc32(data)) throw new ChecksumMismatch();
  return data;
}

function integerOf(reader: ByteReader, bytes: number): number {
  return reader.take(bytes).reduceRight((value, byte) => 256 * value + byte, 0);
}

function readBitmap(reader: ByteReader, add: (value: number) => void): void {
  const [cookie, size] = [integerOf(reader, 2), integerOf(reader, 2)];
  const hasRuns = cookie === COOKIE.withRuns;
  if (!hasRuns && cookie !== COOKIE.withoutRuns) throw new RangeError('It is no Roaring bitmap');
  const containers = hasRuns ? size + 1 : integerOf(reader, 4);
  const runFlags = reader.take(hasRuns ? Math.ceil(containers / 8) : 0);
  const headers = new ByteReader(reader.take(4 * containers));
  if (!hasRuns || containers >= MIN_WITH_OFFSETS) reader.skip(4 * containers);
  for (let at = 0; at < containers; at++) {
    const [base, values] = [2 ** 16 * integerOf(headers, 2), integerOf(headers, 2) + 1];
    if (hasRuns && bitAt(runFlags, at)) {
      for (let runs = integerOf(reader, 2); runs > 0; runs--) {
        const [first, more] = [integerOf(reader, 2), integerOf(reader, 2)];
        for (let value = first; value <= first + more; value++) add(base + value);
      }
    } else if (values <= MAX_LISTED) {
      for (let left = values; left > 0; left--) add(base + integerOf(reader, 2));
    } else {
      const bits = reader.take(2 ** 13);
      for (let value = 0; value < 2 ** 16; value++) if (bitAt(bits, value)) add(base + value);
    }
  }
}
