// A table's metadata.json, and which of them is current.

import { gunzipSync } from 'node:zlib';
import { EvenkeelError } from '../../../errors.js';
import { LIMITS } from '../../../limits.js';
import { asBuffer } from '../../../store/arrays.js';
import type { ObjectInfo, Store } from '../../../store/store.js';
import { UnsupportedFeature } from '../../faults.js';

export const METADATA_FILE = /\.metadata\.json(\.gz)?$/;
/** Snapshots' ids and default values may have more digits than a double. */
const WHOLE_NUMBERS =
  /("(?:snapshot-id|current-snapshot-id|initial-default)"\s*:\s*)(-?\d+)(?=\s*[,}])/g;

export interface StoredField {
  id: number;
  name: string;
  type: StoredType;
  'initial-default'?: unknown;
}

export type StoredType =
  | string
  | { type: 'struct'; fields: StoredField[] }
  | { type: 'list'; element: StoredType }
  | { type: 'map'; key: StoredType; value: StoredType };

export interface PartitionField {
  name: string;
  'source-id'?: number;
  transform: string;
}

/** Version 1 may have one schema and one spec in place of the lists. */
export interface TableMetadata {
  'format-version': number;
  location: string;
  schema?: { fields: StoredField[] };
  schemas?: { 'schema-id': number; fields: StoredField[] }[];
  'current-schema-id'?: number;
  'partition-spec'?: PartitionField[];
  'partition-specs'?: { 'spec-id': number; fields: PartitionField[] }[];
  properties?: Record<string, string>;
  'current-snapshot-id'?: string | null;
  snapshots?: {
    'snapshot-id': string;
    'manifest-list'?: string;
    manifests?: string[];
    'key-id'?: string;
  }[];
}

export async function readMetadata(store: Store, file: ObjectInfo): Promise<TableMetadata> {
  const bytes = asBuffer(await store.get(file));
  const isPacked = /\.gz(\.metadata\.json)?$/.test(file.location);
  const text = isPacked ? gunzipSync(bytes, { maxOutputLength: LIMITS.metadataBytes }) : bytes;
  const metadata: TableMetadata = JSON.parse(text.toString().replace(WHOLE_NUMBERS, '$1"$2"'));
  const version = metadata['format-version'];
  if (version > 3) throw new UnsupportedFeature(`version ${Number(version)} of Iceberg's format`);
  if (!(version >= 1)) throw new RangeError('It has no version');
  return metadata;
}

/**
 * Without a catalog, writing vN.metadata.json is the commit, so the highest is current. A catalog
 * writes its file first and commits later, or never, and only the catalog knows which.
 */
export function currentMetadata(name: string, log: readonly ObjectInfo[]): ObjectInfo {
  const files = log.filter(({ location }) => METADATA_FILE.test(location));
  const versions = files.map(({ location }) =>
    Number(/[\\/]v(\d+)(\.gz)?\.metadata\.json(\.gz)?$/.exec(location)?.[1]),
  );
  const highest = versions.reduce((a, b) => Math.max(a, b));
  const latest = files.filter((_, at) => files.length === 1 || versions[at] === highest);
  if (latest.length === 1) return latest[0];
  throw new EvenkeelError(
    'AMBIGUOUS_INPUT',
    `${name} is an Iceberg table, and only its catalog knows which of its metadata files is current. Pass that file. For Glue, this prints it: aws glue get-table --database-name DATABASE --name TABLE --query Table.Parameters.metadata_location --output text. In Python, pass the PyIceberg table.`,
  );
}
