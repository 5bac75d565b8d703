import type { Span } from '../store/store.js';
import type { BlockSpan, FolderKeys, PartitionRanges } from './blocks.js';
import type { DeletionVector, PositionFiles } from './lakes/deletion-vector.js';
import type { Source } from './source.js';

/** One file of an input, in a form that can be read by range. */
export interface InputPart {
  name: string;
  span: Span;
  keys: FolderKeys;
  /** The keys that are text, even where they look like integers. */
  textKeys?: string[];
  ranges?: PartitionRanges;
  deleted?: DeletionVector | PositionFiles<Span>;
}

/** What the files' footers say of a column. */
export interface ColumnRange {
  rows: number;
  nulls: number;
  min: number;
  max: number;
}

/** A table that is ready to scan: what is known of it, and its blocks of whole rows. */
export interface OpenedInput {
  source: Source;
  spans: BlockSpan[];
  /** The blocks end at line breaks that are not known to lie outside quotes. The scan finds out. */
  unchecked?: boolean;
  /** Present while the text is only assumed to be UTF-8. It opens the input again, as a copy in UTF-8. */
  transcode?: () => Promise<OpenedInput>;
  /** Where the files say how many they have. */
  rows?: number;
  /** Of all its rows, where the blocks are only a sample. */
  bytes?: number;
  /** By column, where the footers can be trusted. */
  ranges?: (ColumnRange | null)[];
  /** By column, its share of the files' stored bytes and of their decoded ones. */
  shares?: { stored: number; decoded: number }[];
  /** With --where: how many files their partitions have ruled out, and the keys that hold times. */
  partitions?: { skippedFiles: number; timed: string[] };
  /** Whether --where and --columns have been applied. */
  isChosen?: boolean;
  /** For a folder, the part that each block comes from. */
  parts?: { name: string; firstBlock: number; firstLine: number }[];
}
