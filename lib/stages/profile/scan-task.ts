import { isUtf8 } from 'node:buffer';
import { defineTask, type TaskContext } from '../../engine/task.js';
import type { BlockSpan } from '../../formats/blocks.js';
import type { BlockFault, BlockScan } from '../../formats/codec.js';
import type { Source } from '../../formats/source.js';
import { endsInLineBreak } from '../../formats/text/cells.js';
import { LIMITS } from '../../limits.js';
import { splitRange } from '../../math/ranges.js';
import { sequence } from '../../math/sequences.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';

export type Scanned = Omit<BlockScan, 'labelCodes'> & {
  rows: number;
  key: string;
  unterminated: boolean;
};

/** What ends a scan at a block. */
export type ScanFault = { fault: BlockFault | 'not-utf8' };

export type ScanResult = Scanned | ScanFault;

interface Shared {
  source: Source;
  label: number;
  /** The columns to profile. By default, all. */
  columns?: number[];
  checksUtf8: boolean;
}

export const scanTask = defineTask(
  'scan',
  'read',
  async (shared: Shared, span: BlockSpan, context): Promise<ScanResult> => {
    const scan = await (shared.source.kind === 'text' ? scanText : scanColumns)(
      shared,
      span,
      context,
    );
    if ('fault' in scan) return scan;
    const { labelCodes, ...rest } = scan;
    await context.scratch.putArrays(context.key, { label: labelCodes });
    return {
      unterminated: false,
      ...rest,
      rows: labelCodes.length,
      key: context.key,
    };
  },
  ({ source, columns }, span) => {
    const { seconds, bytes, reads, ranges } = parseCost(source, span);
    if (columns && source.kind === 'text') return { seconds: seconds / 3, bytes };
    const share = (columns ?? source.columns).length / source.columns.length;
    return {
      seconds: share * seconds,
      bytes: share * bytes,
      reads: Math.ceil(share * reads),
      ranges: Math.ceil(share * ranges),
    };
  },
);

async function scanText(
  { source, label, columns, checksUtf8 }: Shared,
  span: BlockSpan,
  { scratch, sizing }: TaskContext,
): Promise<BlockScan | ScanFault> {
  // A longer block comes only from an unclosed quote, and reading its start is enough to report that.
  const end = Math.min(span.end, span.start + sizing.blockBytes + 3 * LIMITS.rowBytes);
  const reader = new BlockReader(scratch, source);
  const scan = await reader.borrow({ ...span, end }, {}, (text): BlockScan | ScanFault => {
    if (checksUtf8 && end === span.end && !isUtf8(text as Uint8Array)) return { fault: 'not-utf8' };
    const unterminated = !endsInLineBreak(text as Uint8Array);
    return Object.assign(reader.codec.scan(text, label, columns), { unterminated });
  });
  if ('fault' in scan || end === span.end) return scan;
  return {
    fault: {
      code: 'LIMIT_EXCEEDED',
      line: 0,
      message: 'a quoted field from here on is longer than the limit on a row.',
    },
  };
}

/** A few columns at a time, since a block of a wide table can be large. */
async function scanColumns(
  { source, label, columns = sequence(source.columns.length) }: Shared,
  span: BlockSpan,
  { scratch, sizing }: TaskContext,
): Promise<BlockScan> {
  const stored = columns.filter((column) => !source.columns[column].element);
  const reader = new BlockReader(scratch, source);
  const most = reader.columnsAtOnce(span, stored.length, 2 * sizing.blockBytes);
  let whole: BlockScan | undefined;
  for (const { from, to } of splitRange(stored.length, most)) {
    const some = new Set(stored.slice(from, to));
    const only = columns.filter((column) => some.has(source.columns[column].element?.of ?? column));
    const scan = (await reader.borrow(span, { columns: only }, (block) =>
      reader.codec.scan(block, some.has(label) ? label : -1, only),
    )) as BlockScan;
    const profiles = whole?.profiles ?? scan.profiles;
    for (const column of only) profiles[column] = scan.profiles[column];
    whole = { ...(some.has(label) || !whole ? scan : whole), profiles };
  }
  return whole as BlockScan;
}
