// A local job reads some ranges of its input in several stages. From S3 the first of them are kept on disk, where all its threads find them.

import { createHash } from 'node:crypto';
import type { Read, Segment, Store } from './store.js';

/** What one thread keeps. A table that is much larger is read once or twice in any case. */
const MAX_BYTES = 256 * 2 ** 20;

export class FetchedRanges {
  private bytes = 0;

  constructor(
    private readonly disk: Store,
    private readonly folder: string,
    private readonly fetch: Read,
  ) {}

  /** Fetches only what lies between the kept start of the range and its kept end. */
  async get(segment: Segment): Promise<Uint8Array> {
    const { location, version, start = 0, end } = segment;
    if (version === undefined || end === undefined) return this.fetch(segment);
    const folder = `${this.folder}/${createHash('sha256').update(`${version} ${location}`).digest('hex')}`;
    const kept = (await this.disk.list(folder)).flatMap(({ location: path, size }) => {
      const from = Number(/[\\/](\d+)-\d+$/.exec(path)?.[1]);
      return from < end && from + size > start ? { path, from, to: from + size } : [];
    });
    const [head, tail]: Promise<Uint8Array>[][] = [[], []];
    let [first, last] = [start, end];
    const read = (
      { path, from }: (typeof kept)[number],
      a: number,
      b: number,
    ): Promise<Uint8Array> => this.disk.get({ location: path, start: a - from, end: b - from });
    for (const range of kept.sort((a, b) => a.from - b.from))
      if (range.from <= first && range.to > first && first < last) {
        head.push(read(range, first, Math.min(last, range.to)));
        first = Math.min(last, range.to);
      }
    for (const range of kept.sort((a, b) => b.to - a.to))
      if (range.to >= last && range.from < last && first < last) {
        tail.unshift(read(range, Math.max(first, range.from), last));
        last = Math.max(first, range.from);
      }
    if (first < last) head.push(this.fetchAndKeep({ ...segment, start: first, end: last }, folder));
    const pieces = await Promise.all([...head, ...tail]);
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  private async fetchAndKeep(segment: Segment, folder: string): Promise<Uint8Array> {
    const bytes = await this.fetch(segment);
    this.bytes += bytes.length;
    if (this.bytes <= MAX_BYTES)
      await this.disk.put(`${folder}/${segment.start}-${bytes.length}`, bytes);
    return bytes;
  }
}
