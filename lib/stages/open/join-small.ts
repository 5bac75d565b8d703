// Every stage pays for each file and each of its columns, however few its rows. So many small files are decoded once, and joined into blocks.

import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { type BlockSpan, decodedBytesOf, isSmallFile, MANY_FILES } from '../../formats/blocks.js';
import { decodeBatch, joinBatches, storedBlock } from '../../formats/columnar/batch.js';
import type { OpenedInput } from '../../formats/input.js';
import type { Source } from '../../formats/source.js';
import { sum } from '../../math/statistics.js';
import { type Span, spanBytes, spanOf } from '../../store/store.js';
import { BlockReader, readSeconds } from '../blocks/reader.js';

const READS_AT_ONCE = 8;
const SECONDS_PER_CHUNK = 3e-5;
const MAX_FILES = 256;

export const joinFilesTask = defineTask(
  'join-files',
  'read',
  async (source: Source, spans: BlockSpan[], { scratch, key }): Promise<Span> => {
    const reader = new BlockReader(scratch, source);
    const read = await pMap(spans, (span) => reader.read(span), { concurrency: READS_AT_ONCE });
    return scratch.putBytes(key, storedBlock(joinBatches(read.map(decodeBatch))));
  },
  ({ columns }, spans) => {
    const stored = sum(spans.map(decodedBytesOf));
    return {
      seconds: sum(spans.map(readSeconds)) + SECONDS_PER_CHUNK * columns.length * spans.length,
      bytes: spanBytes(spans) + stored,
      stored,
      reads: 0,
      ranges: 2 * spans.length,
    };
  },
);

export async function withSmallFilesJoined(
  planner: Planner,
  opened: OpenedInput,
): Promise<OpenedInput> {
  const isSmall = (span: BlockSpan): boolean =>
    span.paged !== undefined && isSmallFile(decodedBytesOf(span));
  if (opened.spans.filter(isSmall).length < MANY_FILES) return opened;
  const runs: BlockSpan[][] = [];
  let bytes = Infinity;
  for (const span of opened.spans) {
    bytes += isSmall(span) ? decodedBytesOf(span) : Infinity;
    if (bytes > planner.sizing.blockBytes || runs[runs.length - 1].length === MAX_FILES) {
      runs.push([]);
      bytes = isSmall(span) ? decodedBytesOf(span) : Infinity;
    }
    runs[runs.length - 1].push(span);
  }
  const joining = runs.filter(({ length }) => length > 1);
  const joined = await planner.reduce(
    joinFilesTask,
    opened.source,
    joining,
    async (results) => {
      const all: Span[] = [];
      for await (const span of results) all.push(span);
      return all;
    },
    // A dry run forecasts for blocks of another size than it has read.
    (measured) =>
      measured.length === joining.length
        ? measured
        : joining.map((run, at) =>
            spanOf(
              `joined-${at}`,
              (spanBytes(measured) * sum(run.map(decodedBytesOf))) /
                sum(joining.flat().map(decodedBytesOf)),
            ),
          ),
  );
  const next = joined.values();
  return {
    ...opened,
    spans: runs.map((run) => (run.length > 1 ? (next.next().value as Span) : run[0])),
  };
}
