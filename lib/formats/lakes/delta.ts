// https://github.com/delta-io/delta/blob/master/PROTOCOL.md

import type { ObjectInfo, Store } from '../../store/store.js';
import { quoted } from '../../wording.js';
import type { FolderKeys } from '../blocks.js';
import { UnsupportedFeature, unreadable } from '../faults.js';
import { locateVector } from './deletion-vector.js';
import { type Action, actionsIn } from './delta-log.js';
import { type DeltaSchema, logicalFields, renameColumns, storedNameOf } from './delta-schema.js';
import type { Lake, LakeReader, LiveFile } from './lake.js';

const READ_FEATURES = [
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  // Writers switch these on unasked. A column of that type is refused by its name.
  'variantType',
  'variantType-preview',
];

export const delta: Lake = {
  article: 'a',
  title: 'Delta',
  log: '_delta_log',
  logShowsTable: true,
  logFile: /(^|[\\/])_delta_log[\\/]/,
  reader: {
    read: readDelta,
    fields: logicalFields,
    mapsColumns: ({ mapping }) => mapping !== 'none',
    renameColumns,
  } satisfies LakeReader<DeltaSchema> as LakeReader,
};

async function readDelta(
  store: Store,
  name: string,
  log: readonly ObjectInfo[],
): Promise<{ schema: DeltaSchema; files: LiveFile[] }> {
  try {
    const live = new Map<string, NonNullable<Action['add']>>();
    const latest: Action = {};
    for await (const actions of actionsIn(store, name, log)) {
      // A file that gains a deletion vector is removed and added in one commit, in either order.
      for (const { remove } of actions) if (remove) live.delete(decodeURIComponent(remove.path));
      for (const { add, protocol, metaData } of actions) {
        if (add) live.set(decodeURIComponent(add.path), add);
        Object.assign(latest, protocol && { protocol }, metaData && { metaData });
      }
    }
    refuseUnsupported(latest, [...live.keys()]);
    const schema = schemaOf(latest);
    const partitions = schema.fields.filter((field) => schema.partitions.includes(field.name));
    const files = [...live].map(([path, { partitionValues, deletionVector }]) => ({
      path,
      // An empty text stands for null.
      keys: partitions.map((field): FolderKeys[number] => {
        const value = new Map(Object.entries(partitionValues ?? {})).get(
          storedNameOf(schema, field),
        );
        return [field.name, value ? String(value) : null];
      }),
      deleted: deletionVector ? locateVector(deletionVector) : undefined,
    }));
    return { schema, files };
  } catch (error) {
    throw unreadable(`The log of ${name}`, 'Delta', error);
  }
}

function schemaOf({ metaData }: Action): DeltaSchema {
  if (!metaData) throw new RangeError('The schema is missing');
  const mapping = metaData.configuration?.['delta.columnMapping.mode'] ?? 'none';
  if (mapping !== 'none' && mapping !== 'name' && mapping !== 'id')
    throw new UnsupportedFeature(`column mapping by ${quoted(String(mapping))}`);
  const { fields } = JSON.parse(metaData.schemaString);
  const schema: DeltaSchema = {
    fields,
    mapping,
    partitions: [...(metaData.partitionColumns ?? [])],
  };
  // Tried now, while a fault can be put down to the log.
  logicalFields(schema);
  return schema;
}

function refuseUnsupported({ protocol }: Action, paths: string[]): void {
  const unknown = protocol?.readerFeatures?.find((feature) => !READ_FEATURES.includes(feature));
  const feature = [
    (protocol?.minReaderVersion ?? 1) > 3 && 'a later version of the protocol',
    unknown && `the feature ${quoted(unknown)}`,
    paths.some((path) => /^(\w+:)?\/|(^|\/)\.\.\//.test(path)) && 'files outside its folder',
  ].find(Boolean);
  if (feature) throw new UnsupportedFeature(feature);
}
