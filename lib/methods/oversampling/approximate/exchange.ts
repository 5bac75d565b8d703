// How the tasks of one stage hand rows to those of the next. A sender stores one object of
// fixed-width records, sorted by recipient, and each recipient reads its own byte range of it.

import pMap from 'p-map';
import { concatenate } from '../../../store/arrays.js';
import type { Scratch } from '../../../store/scratch.js';
import type { Span } from '../../../store/store.js';

export interface Scattered {
  location: string;
  /** Where each recipient's bytes start, and then where the last one's end. */
  offsets: number[];
}

/** `write` fills in the record for one entry of `recipients`. Records keep their order. */
export async function scatter(
  scratch: Scratch,
  key: string,
  recipients: ArrayLike<number>,
  { count, width }: { count: number; width: number },
  write: (entry: number, records: Float64Array, at: number) => void,
): Promise<Scattered> {
  const starts = new Array<number>(count + 1).fill(0);
  for (let entry = 0; entry < recipients.length; entry++) starts[recipients[entry] + 1]++;
  for (let recipient = 0; recipient < count; recipient++)
    starts[recipient + 1] += starts[recipient];
  const offsets = starts.map((start) => 8 * width * start);
  const records = new Float64Array(width * recipients.length);
  for (let entry = 0; entry < recipients.length; entry++)
    write(entry, records, width * starts[recipients[entry]]++);
  const { location } = await scratch.putBytes(key, new Uint8Array(records.buffer));
  return { location, offsets };
}

export function spansFor(senders: readonly Scattered[], recipient: number): Span[] {
  return senders
    .map(({ location, offsets }) => ({
      location,
      start: offsets[recipient],
      end: offsets[recipient + 1],
    }))
    .filter(({ start, end }) => end > start);
}

export async function gather(scratch: Scratch, spans: readonly Span[]): Promise<Float64Array> {
  const parts = await pMap(spans, (span) => scratch.store.get(span), { concurrency: 8 });
  return new Float64Array(concatenate(Uint8Array, parts).buffer);
}

/** The values [from, to) of each record. */
export function fieldsOf(
  records: Float64Array,
  width: number,
  from: number,
  to: number,
): Float64Array {
  const fields = new Float64Array((records.length / width) * (to - from));
  for (let start = 0, out = 0; start < records.length; start += width) {
    for (let at = from; at < to; at++) fields[out++] = records[start + at];
  }
  return fields;
}

export function copyRow(
  from: Float64Array,
  row: number,
  width: number,
  to: Float64Array,
  at: number,
): void {
  for (let axis = 0; axis < width; axis++) to[at + axis] = from[row * width + axis];
}
