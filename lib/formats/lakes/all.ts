import type { Field } from 'apache-arrow';
import { delta } from './delta.js';
import { iceberg } from './iceberg/index.js';
import type { Lake, LakeReader, Snapshot } from './lake.js';

/** Every kind of table but a plain folder. Job records hold these keys. Where a folder has two logs, the first counts. */
const TABLE = {
  iceberg,
  hudi: { article: 'a', title: 'Hudi', log: '.hoodie', logFile: /(^|[\\/])\.hoodie[\\/]/ },
  delta,
} satisfies Record<string, Lake>;

type LakeName = keyof typeof TABLE;

export type NamedLake = Lake & { name: LakeName };

export const LAKES = Object.entries(TABLE).map(([name, lake]) => ({ ...lake, name }) as NamedLake);

/** An input holds its snapshot under its lake's name. A plain folder has none. */
export type Snapshots = { [Name in LakeName]?: Snapshot };

/** A table's own schema, which decides its columns in place of its files. */
export interface LakeSchema {
  lake: LakeName;
  schema: unknown;
}

export function snapshotOf(input: Snapshots): (Snapshot & LakeSchema) | undefined {
  const lake = LAKES.find(({ name }) => input[name])?.name;
  return lake && { ...(input[lake] as Snapshot), lake };
}

export function lakeOf({ lake }: LakeSchema): Lake & { reader: LakeReader } {
  return TABLE[lake] as Lake & { reader: LakeReader };
}

/** The lake, among those that are read, that a folder of this name shows. */
export function lakeLoggedIn(folder: string): Lake | undefined {
  return LAKES.find(({ log, logShowsTable, reader }) => reader && logShowsTable && log === folder);
}

export function describeLake({ article, title }: Lake): string {
  return `${article} ${title} table`;
}

/** The columns that a table's log declares. */
export function declaredFields(table: LakeSchema): Field[] {
  return lakeOf(table).reader.fields(table.schema);
}
