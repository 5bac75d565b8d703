// The files of a snapshot, from its manifests.

import pMap from 'p-map';
import { UnsupportedFeature } from '../../faults.js';
import { readAvro } from './avro.js';
import type { TableMetadata } from './metadata.js';

export const CONTENT = { data: 0, positionDeletes: 1, equalityDeletes: 2 };
const STATUS_DELETED = 2;
/** The id of a position delete's column of paths. */
const PATH_ID = 2_147_483_546;

type Snapshot = NonNullable<TableMetadata['snapshots']>[number];
type Bounds = { key: number; value: Buffer }[] | null;

interface Manifest {
  manifest_path: string;
  manifest_length?: bigint;
  partition_spec_id?: number;
  sequence_number?: bigint | null;
}

interface StoredEntry {
  status: number;
  sequence_number?: bigint | null;
  data_file: {
    content?: number;
    file_path: string;
    file_format: string;
    partition: object;
    record_count: bigint;
    key_metadata?: Buffer | null;
    lower_bounds?: Bounds;
    upper_bounds?: Bounds;
    referenced_data_file?: string | null;
    content_offset?: bigint | null;
    content_size_in_bytes?: bigint | null;
  };
}

/** A data file or a delete file that is part of the snapshot. */
export interface Entry {
  content: number;
  path: string;
  format: string;
  rows: number;
  sequence: bigint;
  spec: number;
  partition: unknown[];
  /** For deletes that all concern one data file: its path. */
  target?: string;
  /** For a deletion vector: where it lies in its file. */
  blob?: { start: number; end: number };
}

export async function entriesOf(
  snapshot: Snapshot,
  read: (path: string) => Promise<Uint8Array>,
): Promise<Entry[]> {
  if (snapshot['key-id']) throw new UnsupportedFeature('encryption');
  const list = snapshot['manifest-list'];
  const manifests: Manifest[] = list
    ? (await readAvro<Manifest>(await read(list))).records
    : (snapshot.manifests as string[]).map((path) => ({ manifest_path: path }));
  const entriesIn = async (manifest: Manifest): Promise<Entry[]> => {
    const bytes = await read(manifest.manifest_path);
    if (bytes.length < (manifest.manifest_length ?? 0)) throw new RangeError('It is cut off');
    const { records, metadata } = await readAvro<StoredEntry>(bytes);
    const spec = manifest.partition_spec_id ?? Number(metadata.get('partition-spec-id') ?? 0);
    return records
      .filter(({ status }) => status !== STATUS_DELETED)
      .map((entry) => entryOf(entry, spec, manifest.sequence_number ?? 0n));
  };
  return (await pMap(manifests, entriesIn, { concurrency: 16 })).flat();
}

function entryOf(
  { data_file: file, sequence_number }: StoredEntry,
  spec: number,
  inherited: bigint,
): Entry {
  if (file.key_metadata) throw new UnsupportedFeature('encryption');
  const [least, greatest] = [file.lower_bounds, file.upper_bounds].map((bounds) =>
    bounds?.find(({ key }) => key === PATH_ID)?.value.toString(),
  );
  const start = Number(file.content_offset);
  return {
    content: file.content ?? CONTENT.data,
    path: file.file_path,
    format: file.file_format.toUpperCase(),
    rows: Number(file.record_count),
    sequence: sequence_number ?? inherited,
    spec,
    partition: Object.values(file.partition),
    target: file.referenced_data_file ?? (least === greatest ? least : undefined),
    blob:
      file.content_offset == null
        ? undefined
        : { start, end: start + Number(file.content_size_in_bytes) },
  };
}
