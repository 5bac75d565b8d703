// A lake is a kind of table whose log says which of its folder's files, and which of their rows, count.

import type { Field } from 'apache-arrow';
import type { ObjectInfo, Store } from '../../store/store.js';
import type { FolderKeys, PartitionRanges } from '../blocks.js';
import type { Struct } from '../parquet/metadata/thrift.js';
import type { PositionFiles, VectorPlace } from './deletion-vector.js';

export interface Lake {
  /** With the title, it names a table in messages. */
  article: 'a' | 'an';
  title: string;
  /** The folder of its log, within the table's. */
  log: string;
  /** Whether a folder of that name shows such a table by itself. A common name such as "metadata" does not. */
  logShowsTable?: boolean;
  /** Finds a file of the log in a path. The table's folder ends where it matches. */
  logFile: RegExp;
  /** The folder of its data files, if they all lie in one. */
  data?: string;
  /** Finds a file that stands for its table, as of that file. It lies in the log's folder. */
  entryFile?: RegExp;
  /** A lake without one is refused by name. */
  reader?: LakeReader;
}

/** `Schema` is the lake's own account of the columns, as JSON. */
export interface LakeReader<Schema = unknown> {
  /** The table as of its last commit, or of the `entry` file. */
  read(
    store: Store,
    name: string,
    log: readonly ObjectInfo[],
    entry?: ObjectInfo,
  ): Promise<{ schema: Schema; files: LiveFile[] }>;
  /** The table's columns, whatever its files hold. */
  fields(schema: Schema): Field[];
  /** What stands for a column that a file lacks, if not null. */
  defaults?(schema: Schema): FolderKeys;
  /** Whether its files know a column by an id, or by another name. */
  mapsColumns(schema: Schema): boolean;
  /** Changes a data file's footer, so that its columns have the table's names. */
  renameColumns(footer: Struct, schema: Schema): void;
}

/** Of the files that say which of its rows are deleted. */
export function deletionPathsOf({ deleted }: Pick<LiveFile, 'deleted'>): string[] {
  if (deleted && 'files' in deleted) return deleted.files;
  return deleted && 'path' in deleted ? [deleted.path] : [];
}

/** Paths are relative to the table's folder. */
export interface LiveFile {
  path: string;
  /** Its partition values. */
  keys: FolderKeys;
  ranges?: PartitionRanges;
  /** Its partition as key=value folders would have it, where that is more than its `keys`. */
  partition?: FolderKeys;
  deleted?: VectorPlace | PositionFiles<string>;
}

/** What a log says of its table. Job records hold it, and a folder's version is a digest of it, so its shape must stay. */
export interface Snapshot {
  schema: unknown;
  /** In the order of the input's parts. */
  parts: Omit<LiveFile, 'path'>[];
  /** The files that say which rows are deleted. */
  vectors: ObjectInfo[];
}
