// For a dry run's estimates.

import { type BlockSpan, decodedBytesOf, fetchedBytesOf } from '../../formats/blocks.js';
import { textFormatOf } from '../../formats/registry.js';
import type { Source } from '../../formats/source.js';
import { mapSeconds, readSeconds, requestsOf } from './reader.js';

/** Of blocks, for one core of the machine that docs/performance.md names. */
export const BYTES_PER_SECOND = {
  copy: 800e6,
  parseDelimited: 200e6,
  parseLines: 35e6,
  parseColumnar: 500e6,
  synthesize: 120e6,
  shuffle: 150e6,
  writeText: 16e6,
  writeColumnar: 130e6,
  gzip: 55e6,
  /** Of the compressed file. */
  gunzip: 100e6,
};

export function parseSeconds(source: Source, bytes: number): number {
  if (source.kind === 'columnar') return bytes / BYTES_PER_SECOND.parseColumnar;
  const byLine = source.sparse || textFormatOf(source).columnFinder;
  return bytes / BYTES_PER_SECOND[byLine ? 'parseLines' : 'parseDelimited'];
}

/** For a task that parses every cell of one block. */
export function parseCost(
  source: Source,
  span: BlockSpan,
): { seconds: number; bytes: number; reads: number; ranges: number } {
  return {
    seconds: readSeconds(span) + parseSeconds(source, decodedBytesOf(span)),
    bytes: fetchedBytesOf(span),
    ...requestsOf(source, [{ span }]),
  };
}

/** For a task that turns every cell of one block into a bin. */
export function mapCost(source: Source, span: BlockSpan): ReturnType<typeof parseCost> {
  const parsing = parseCost(source, span);
  return { ...parsing, seconds: mapSeconds(source, span) ?? parsing.seconds };
}

/** For a task that reads a few columns of one block. Text is cut into cells all the same. */
export function columnsCost(
  source: Source,
  span: BlockSpan,
  columns: number,
): ReturnType<typeof parseCost> {
  const { seconds, bytes, reads, ranges } = parseCost(source, span);
  if (!span.paged) return { seconds: seconds / 3, bytes, reads, ranges };
  const share = columns / source.columns.length;
  return { seconds: share * seconds, bytes: share * bytes, reads, ranges: columns };
}
