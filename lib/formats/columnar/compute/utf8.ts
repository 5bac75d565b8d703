import { isUtf8 } from 'node:buffer';

/** Whether each of the strings between these offsets is UTF-8. */
export function holdsUtf8(bytes: Uint8Array, offsets: Int32Array): boolean {
  if (offsets.length < 2) return true;
  const end = offsets[offsets.length - 1];
  for (let at = 0; offsets[at] < end; at++) if ((bytes[offsets[at]] & 0xc0) === 0x80) return false;
  return isUtf8(bytes.subarray(offsets[0], end));
}
