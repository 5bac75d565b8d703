// A lake is a kind of table whose log says which of its folder's files, and which of their rows, count.

import type { Field } from 'apache-arrow';
import type { ObjectInfo, Store } from '../../store/store.js';
import type { FolderKeys } from '../blocks.js';
import type { Struct } from '../parquet/metadata/thrift.js';
import type { VectorPlace } from './deletion-vector.js';

export interface Lake {
  /** With the title, it names a table in messages. */
  article: 'a' | 'an';
  title: string;
  /** The folder of its log, within the table's. */
  log: string;
  /** Finds a file of the log in a path. The table's folder ends where it matches. */
  logFile: RegExp;
  /** The folder of its data files, if they all lie in one. */
  data?: string;
  /** A lake without one is refused by name. */
  reader?: LakeReader;
}

/** `Schema` is the lake's own account of the columns, as JSON. */
export interface LakeReader<Schema = unknown> {
  /** The table as of its last commit. */
  read(
    store: Store,
    name: string,
    log: readonly ObjectInfo[],
  ): Promise<{ schema: Schema; files: LiveFile[] }>;
  /** The table's columns, whatever its files hold. */
  fields(schema: Schema): Field[];
  /** Whether its files know a column by an id, or by another name. */
  mapsColumns(schema: Schema): boolean;
  /** Changes a data file's footer, so that its columns have the table's names. */
  renameColumns(footer: Struct, schema: Schema): void;
}

/** Paths are relative to the table's folder. */
export interface LiveFile {
  path: string;
  /** Its partition values. */
  keys: FolderKeys;
  deleted?: VectorPlace;
}

/** What a log says of its table. Job records hold it, and a folder's version is a digest of it, so its shape must stay. */
export interface Snapshot {
  schema: unknown;
  /** In the order of the input's parts. */
  parts: Omit<LiveFile, 'path'>[];
  /** The files that say which rows are deleted. */
  vectors: ObjectInfo[];
}
