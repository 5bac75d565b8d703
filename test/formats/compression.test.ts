import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { COMPRESSIONS } from '../../lib/formats/compression/all.js';
import { ChecksumMismatch } from '../../lib/formats/faults.js';
import { sequence } from '../../lib/math/sequences.js';
import { balance, inspect } from '../support/jobs.js';
import { mixedCsv, randomSource } from '../support/tables.js';
import { zipOf } from '../support/zip.js';

const CSV = `x,label\n${sequence(12)
  .map((row) => `${1000 + 37 * row},${Number(row % 4 === 0)}\n`)
  .join('')}`;
const fromBase64 = (text: string): Buffer => Buffer.from(text, 'base64');

// That table, as each command packed it.
/** zstd --no-compress-literals */
const ZSTD = fromBase64(
  'KLUv/SRcbQIAdAN4LGxhYmVsCjEwMDAsMQoxMDM3LDAKMTA3NDExMTQ4MTg1MjIyMjU5Mjk2MzMzMzcwNDA3LDAKCQAgBogBYoAYIAaI8TMwuKGsMgbRUaSF',
);
const PZSTD = fromBase64(
  'UCpNGAQAAABQAAAAKLUv/QRYHQIAkkQNE6Cl6WPzO/y/LCFrrTcB+B+0QgErq6NFrySiNwNjiBDilaT8Zhn/K0f1lUV9s+07gEE4DAQEAEAscBhoKxLKE9FRpIU=',
);
const BZIP2 = fromBase64(
  'QlpoOTFBWSZTWWsNBLAAAC5ZgEAQAAR/4DIEAEAgAFRE9QeoaaeoBIqNqaZppBb1wm02pxGcVN7uq+2giDRplltcDQMkEnYEXDPbRIGTBXO+S+LuSKcKEg1hoJYA',
);
/** lz4 */
const LZ4 = fromBase64(
  'BCJNGGRAp1MAAADwC3gsbGFiZWwKMTAwMCwxCjEwMzcsMAoxMDc0BwAxMTExBwAgNDgcADAxODUOADEyMjIHACE1OQcAIDk2HAAwMzMzDgDQMzcwLDAKMTQwNywwCgAAAAB4Ji7f',
);
/** lz4 -BX --no-frame-crc --content-size */
const LZ4_CHECKED_BLOCKS = fromBase64(
  'BCJNGHhAXAAAAAAAAAApUwAAAPALeCxsYWJlbAoxMDAwLDEKMTAzNywwCjEwNzQHADExMTEHACA0OBwAMDE4NQ4AMTIyMgcAITU5BwAgOTYcADAzMzMOANAzNzAsMAoxNDA3LDAKkxOIVQAAAAA=',
);

function flipped(bytes: Uint8Array, at: number, bit = 0): Buffer {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? copy.length + at : at] ^= 1 << bit;
  return copy;
}

async function unpackZstd(bytes: Uint8Array, chunkBytes: number): Promise<Buffer> {
  async function* chunks(): AsyncIterable<Uint8Array> {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  const pieces: Uint8Array[] = [];
  for await (const piece of COMPRESSIONS.zstd.file.unpack(chunks())) pieces.push(piece);
  return Buffer.concat(pieces);
}

describe('a packed file', () => {
  const zip = zipOf({ 't.csv': CSV });

  test.each([
    ['zstd', ZSTD],
    ['pzstd, which begins with a skippable frame,', PZSTD],
    ['bzip2', BZIP2],
  ])('from %s gives the result of its table', async (_, bytes) => {
    const { text } = await balance(bytes, {}, { from: 'in', to: 'out.csv' });
    expect(text).toBe((await balance(CSV)).text);
  });

  test.each([
    ['zstd', flipped(ZSTD, ZSTD.indexOf('1000') + 1), /zstd file: a checksum does not match/],
    ['zip', flipped(zip, zip.indexOf('PK\x01\x02') + 16), /zip file: a checksum does not match/],
    ['gzip', flipped(gzipSync(CSV), -8), /damaged gzip file/],
    ['bzip2', flipped(BZIP2, 10), /damaged bzip2 file/],
  ])('in %s is refused if its checksum fails', async (_, bytes, message) => {
    await expect(inspect(bytes)).rejects.toMatchObject({
      code: 'MALFORMED_INPUT',
      message: expect.stringMatching(message),
    });
  });
});

describe('zstd', () => {
  const { decompress, loadCompress } = COMPRESSIONS.zstd;

  test('no flipped bit and no cut gives other bytes', async () => {
    for (const frame of [ZSTD, PZSTD.subarray(12)]) {
      for (let at = 0; at < frame.length; at++) {
        await expect(unpackZstd(frame.subarray(0, at || 1), 7)).rejects.toThrow(/cut off/);
        for (let bit = 0; bit < 8; bit++)
          expect(await unpackZstd(flipped(frame, at, bit), 7).then(String, () => CSV)).toBe(CSV);
      }
    }
  });

  test('the decoder gives back what the reference encoder was given', async () => {
    const compress = await loadCompress();
    const run = fc.tuple(fc.uint8Array({ maxLength: 300, size: 'max' }), fc.nat(900), fc.nat(7));
    await fc.assert(
      fc.asyncProperty(fc.array(run), fc.integer({ min: 1, max: 5000 }), async (runs, chunk) => {
        const bytes = Buffer.concat(
          runs.flatMap(([unit, times, shift]) =>
            Array(times).fill(unit.map((byte) => byte >> shift)),
          ),
        );
        const packed = compress(bytes);
        expect(bytes.equals(decompress(packed, bytes.length))).toBe(true);
        expect(bytes.equals(await unpackZstd(packed, chunk))).toBe(true);
      }),
    );
  });

  test('frames that are longer than their window follow one another', async () => {
    const table = Buffer.from(mixedCsv({ a: 90_000, b: 10_000 }));
    const frame = (await loadCompress())(table);
    const [packed, expected] = [frame, table].map((bytes) => Buffer.concat([bytes, bytes]));
    expect(expected.equals(await unpackZstd(packed, 100_000))).toBe(true);
    expect(expected.equals(decompress(packed, expected.length))).toBe(true);
    expect(() => decompress(packed, expected.length - 1)).toThrow(/larger than expected/);
  });

  test('a buffer that is too large to keep in the kernel comes out whole', async () => {
    const bytes = Buffer.alloc(70e6, mixedCsv({ a: 90, b: 10 }));
    expect(bytes.equals(decompress((await loadCompress())(bytes), Infinity))).toBe(true);
  });

  test('a damaged block leaves the decoder fit for the next', async () => {
    const table = Buffer.from(mixedCsv({ a: 400, b: 100 }));
    const packed = (await loadCompress())(table);
    const random = randomSource(1);
    let refused = 0;
    for (let run = 0; run < 2000; run++) {
      try {
        decompress(
          flipped(packed, random.below(run % 2 ? 150 : packed.length), random.below(8)),
          table.length,
        );
      } catch (error) {
        expect(error.name).not.toBe('RuntimeError');
        refused++;
      }
      expect(table.equals(decompress(packed, table.length))).toBe(true);
    }
    expect(refused).toBeGreaterThan(500);
  });
});

describe('LZ4', () => {
  test.each([
    ['content', LZ4],
    ['blocks', LZ4_CHECKED_BLOCKS],
  ])("the checksum of a frame's %s is verified", async (_, frame) => {
    const decompress = await COMPRESSIONS.lz4Frame.loadDecompress();
    expect(String(Buffer.from(decompress(frame, Infinity)))).toBe(CSV);
    for (const at of [5, frame.indexOf('1000') + 1])
      expect(() => decompress(flipped(frame, at), Infinity)).toThrow(ChecksumMismatch);
  });

  test('the checksum of long content is that of the reference', async () => {
    const decompress = await COMPRESSIONS.lz4Frame.loadDecompress();
    // 200,000 zeros, as `lz4 -B5` packed them.
    const frame = Buffer.from(
      `04224d186450081b0300001f000100${'ff'.repeat(784)}3750000000000000000000683cb0dc`,
      'hex',
    );
    expect(Buffer.alloc(200_000).equals(decompress(frame, Infinity))).toBe(true);
  });

  test("Hadoop's blocks are read with their lengths, or without", () => {
    // "ab", then six bytes from two back, then "c".
    const block = Buffer.from('22616202001063', 'hex');
    const framed = Buffer.concat([Buffer.from('0000000900000007', 'hex'), block]);
    const text = (bytes: Uint8Array, length: number): string =>
      String(Buffer.from(COMPRESSIONS.lz4Hadoop.decompress(bytes, length)));
    expect(text(block, 9)).toBe('ababababc');
    expect(text(Buffer.concat([framed, framed]), 18)).toBe('ababababcababababc');
    expect(() => text(block, 8)).toThrow(/damaged/);
    expect(() => text(flipped(block, 3), 9)).toThrow(/damaged/);
  });
});
