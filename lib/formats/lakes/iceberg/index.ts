// https://iceberg.apache.org/spec/

import { EvenkeelError } from '../../../errors.js';
import { groupBy } from '../../../math/group-by.js';
import { withSlashes } from '../../../store/paths.js';
import type { ObjectInfo, Store } from '../../../store/store.js';
import { printable, quoted } from '../../../wording.js';
import { UnsupportedFeature, unreadable } from '../../faults.js';
import type { Lake, LakeReader, LiveFile } from '../lake.js';
import { CONTENT, type Entry, entriesOf } from './manifests.js';
import { currentMetadata, METADATA_FILE, readMetadata, type TableMetadata } from './metadata.js';
import { partitionOf } from './partitions.js';
import { type IcebergSchema, logicalFields, renameColumns, schemaOf } from './schema.js';

export const iceberg: Lake = {
  article: 'an',
  title: 'Iceberg',
  log: 'metadata',
  logFile: /(^|[\\/])metadata[\\/][^\\/]*\.metadata\.json(\.gz)?$/,
  entryFile: METADATA_FILE,
  data: 'data',
  reader: {
    read: readIceberg,
    fields: logicalFields,
    defaults: ({ defaults }) => defaults,
    mapsColumns: () => true,
    renameColumns,
  } satisfies LakeReader<IcebergSchema> as LakeReader,
};

async function readIceberg(
  store: Store,
  name: string,
  log: readonly ObjectInfo[],
  entry = currentMetadata(name, log),
): Promise<{ schema: IcebergSchema; files: LiveFile[] }> {
  try {
    const metadata = await readMetadata(store, entry);
    const schema = schemaOf(metadata);
    // Tried now, while a fault can be put down to the metadata.
    logicalFields(schema);
    const current = metadata['current-snapshot-id'] ?? '-1';
    if (current === '-1') return { schema, files: [] };
    const snapshot = metadata.snapshots?.find((each) => each['snapshot-id'] === current);
    if (!snapshot) throw new RangeError('The current snapshot is missing');
    const byName = new Map(log.map((file) => [withSlashes(file.location).split('/').at(-1), file]));
    const entries = await entriesOf(snapshot, (path) => {
      const file = byName.get(path.split('/').at(-1));
      if (file) return store.get(file);
      throw new EvenkeelError(
        'INPUT_NOT_FOUND',
        `The metadata of ${name} lists ${quoted(path.split('/').at(-1) as string)}, which is not there. If that snapshot has expired, pass the current metadata.`,
      );
    });
    refuseUnsupported(name, entries);
    return { schema, files: liveFiles(metadata, schema, entries) };
  } catch (error) {
    throw unreadable(`The metadata of ${name}`, 'Iceberg', error);
  }
}

function refuseUnsupported(name: string, entries: readonly Entry[]): void {
  const refuse = (what: string, cure: string): never => {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} has ${what}, which evenkeel does not read. ${cure} Athena's OPTIMIZE or Spark's rewrite_data_files.`,
    );
  };
  if (entries.some(({ content }) => content === CONTENT.equalityDeletes))
    refuse('equality deletes', 'Compact the table first, with');
  const other = entries.find(({ format, blob }) => format !== (blob ? 'PUFFIN' : 'PARQUET'));
  if (other)
    refuse(
      `files in ${printable(other.format)}`,
      'Set write.format.default to parquet, and rewrite them with',
    );
  if (
    entries.some(({ content }) => content !== CONTENT.data && content !== CONTENT.positionDeletes)
  )
    throw new RangeError('A file has no known content');
}

function liveFiles(metadata: TableMetadata, schema: IcebergSchema, entries: Entry[]): LiveFile[] {
  // The table may have been copied, so its paths count from where it says that it lies.
  const plain = (location: string): string => location.replace(/^\w+:\/+/, '/').replace(/\/+$/, '');
  const folder = `${plain(metadata.location)}/`;
  const within = ({ path }: Entry): string => {
    if (plain(path).startsWith(folder)) return plain(path).slice(folder.length);
    throw new UnsupportedFeature('files outside its folder');
  };
  const partitionKey = ({ spec, partition }: Entry): string =>
    JSON.stringify([spec, ...partition.map(String)]);
  const deletes = groupBy(
    entries.filter(({ content }) => content === CONTENT.positionDeletes),
    (entry) => entry.target ?? partitionKey(entry),
  );
  const deletedIn = (file: Entry): LiveFile['deleted'] => {
    const own = [file.path, partitionKey(file)]
      .flatMap((key) => deletes.get(key) ?? [])
      .filter(({ sequence }) => sequence >= file.sequence);
    // A deletion vector has taken over all earlier position deletes.
    const [vector, second] = own.filter(({ blob }) => blob);
    if (second) throw new RangeError('A file has two deletion vectors');
    if (vector?.blob) return { rows: vector.rows, path: within(vector), ...vector.blob };
    return own.length > 0 ? { files: own.map(within), of: file.path } : undefined;
  };
  const specs = new Map(metadata['partition-specs']?.map((spec) => [spec['spec-id'], spec.fields]));
  return entries
    .filter(({ content }) => content === CONTENT.data)
    .map((file) => ({
      path: within(file),
      ...partitionOf(
        specs.get(file.spec) ?? metadata['partition-spec'] ?? [],
        file.partition,
        schema,
      ),
      deleted: deletedIn(file),
    }));
}
