import { type Data, DataType } from 'apache-arrow';

export function bitAt(bits: Uint8Array, at: number): boolean {
  return (bits[at >> 3] & (1 << (at & 7))) !== 0;
}

export function bitsOf(length: number, isSet: (at: number) => boolean): Uint8Array {
  const bits = new Uint8Array(8 * Math.ceil(length / 64));
  for (let at = 0; at < length; at++) if (isSet(at)) bits[at >> 3] |= 1 << (at & 7);
  return bits;
}

export function isValid(data: Data, row: number): boolean {
  return (
    data.nullCount === 0 ||
    (!DataType.isNull(data.type) && bitAt(data.nullBitmap, data.offset + row))
  );
}

/** Into bits that are 0. Without a source, it sets them all. */
export function copyBits(
  source: Uint8Array | undefined,
  from: number,
  count: number,
  target: Uint8Array,
  to: number,
): void {
  for (let done = 0; done < count; ) {
    const read = (from + done) & 7;
    const written = (to + done) & 7;
    const bits = Math.min(count - done, 8 - read, 8 - written);
    const byte = source ? source[(from + done) >> 3] >> read : 0xff;
    target[(to + done) >> 3] |= (byte & ~(-1 << bits)) << written;
    done += bits;
  }
}
