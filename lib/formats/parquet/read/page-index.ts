// Finds where a column chunk's pages lie, by walking their headers.

import { LIMITS } from '../../../limits.js';
import type { Range } from '../../../math/ranges.js';
import { isS3 } from '../../../store/s3-location.js';
import type { Read, Span } from '../../../store/store.js';
import { decompressorFor } from '../compression.js';
import type { ColumnChunk } from '../metadata/footer.js';
import type { SchemaNode } from '../metadata/schema.js';
import type { PageHeader } from '../page.js';
import {
  countOf,
  decodeLevels,
  encodingOf,
  isDataPage,
  readPageHeader,
  splitDataPage,
} from '../page.js';
import { PAGE_TYPE } from '../spec.js';
import { usesDictionary } from './chunk-reader.js';

const HEADER_BYTES = 4096;
const AHEAD_BYTES = 2 ** 22;
/** Skipping a smaller page costs more than reading it. S3 sends about 2 MB in the time that it takes to answer. */
const LARGE_PAGE = { local: 2 ** 14, remote: 2 ** 21 };

export interface PageIndex {
  dictionary?: Range;
  /** `row` counts the rows that begin before the page. */
  pages: (Range & { row: number; beginsRow: boolean; usesDictionary: boolean })[];
}

export async function indexPages(
  read: Read,
  file: Span,
  chunk: ColumnChunk,
  leaf: SchemaNode,
): Promise<PageIndex> {
  const index: PageIndex = { pages: [] };
  const window = new Window(read, { ...file, start: chunk.start, end: chunk.end });
  for (let from = chunk.start, row = 0; from < chunk.end; ) {
    const header = await headerAt(window, from);
    const range = { from, to: from + header.end };
    from = range.to;
    window.readsAhead = header.end < window.largePage;
    if (header.type === PAGE_TYPE.dictionary) index.dictionary = range;
    if (!isDataPage(header)) continue;
    // Only its levels say how many rows a page of lists holds.
    const { repetitions } =
      leaf.repeats === 0
        ? {}
        : decodeLevels(
            splitDataPage(
              header,
              await window.bytesAt(range.from + header.start, header.end - header.start),
              leaf,
              decompressorFor(chunk.codec),
            ),
            leaf,
            header.values,
          );
    index.pages.push({
      ...range,
      row,
      beginsRow: !repetitions?.[0],
      usesDictionary: usesDictionary(encodingOf(header)),
    });
    row += repetitions ? countOf(repetitions, 0) : header.values;
  }
  return index;
}

/** The latest bytes that were read of a chunk. */
class Window {
  readonly largePage: number;
  readsAhead: boolean;
  private start = 0;
  private bytes: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly read: Read,
    private readonly chunk: Span,
  ) {
    this.readsAhead = isS3(chunk.location);
    this.largePage = LARGE_PAGE[this.readsAhead ? 'remote' : 'local'];
  }

  /** Fewer than `length` where the chunk ends. */
  async bytesAt(start: number, length: number): Promise<Uint8Array> {
    const { chunk } = this;
    const end = Math.min(chunk.end, start + length);
    if (start < this.start || end > this.start + this.bytes.length) {
      const ahead = this.readsAhead ? Math.min(chunk.end, start + AHEAD_BYTES) : end;
      [this.start, this.bytes] = [
        start,
        await this.read({ ...chunk, start, end: Math.max(end, ahead) }),
      ];
    }
    return this.bytes.subarray(start - this.start, end - this.start);
  }
}

/** A header may hold long statistics, and does not say how long it is. */
async function headerAt(window: Window, start: number): Promise<PageHeader> {
  for (let length = HEADER_BYTES; ; length *= 16) {
    const bytes = await window.bytesAt(start, length);
    try {
      return readPageHeader(bytes, 0);
    } catch (error) {
      if (bytes.length < length || length > 2 * LIMITS.rowBytes) throw error;
    }
  }
}
