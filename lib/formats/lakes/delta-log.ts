// The actions of a Delta log, from its checkpoints and its commits.

import { asBuffer } from '../../store/arrays.js';
import { type ObjectInfo, type Store, wholeOf } from '../../store/store.js';
import { formatColumn } from '../columnar/compute/format-column.js';
import { logicalColumn } from '../parquet/convert/to-logical.js';
import { readFooter, rowGroupsOf } from '../parquet/metadata/footer.js';
import { fieldOf, type SchemaNode } from '../parquet/metadata/schema.js';
import { parquetTable } from '../parquet/metadata/table.js';
import { readStruct } from '../parquet/metadata/thrift.js';
import { readGroup } from '../parquet/read/read-columns.js';
import type { VectorDescriptor } from './deletion-vector.js';

export interface Action {
  add?: {
    path: string;
    deletionVector?: VectorDescriptor | null;
    partitionValues?: Record<string, string | null> | null;
  } | null;
  remove?: { path: string } | null;
  protocol?: { minReaderVersion: number; readerFeatures?: string[] | null } | null;
  metaData?: {
    schemaString: string;
    configuration?: Record<string, string> | null;
    partitionColumns?: string[] | null;
  } | null;
  sidecar?: { path: string } | null;
}

/** What is read of a checkpoint. Its statistics would be most of it. */
const WANTED = new Map(
  Object.entries({
    add: ['path', 'deletionVector', 'partitionValues'],
    protocol: ['minReaderVersion', 'readerFeatures'],
    metaData: ['schemaString', 'configuration', 'partitionColumns'],
    sidecar: ['path'],
  }),
);
const CHECKPOINT = /^checkpoint((\.\d{10}\.\d{10})?\.parquet|\.[\da-f-]{36}\.(json|parquet))$/;

/** The actions of each file that must be replayed, in turn. */
export async function* actionsIn(
  store: Store,
  name: string,
  log: readonly ObjectInfo[],
): AsyncIterable<Action[]> {
  for (const file of filesToReplay(log)) {
    const actions = file.location.endsWith('.json')
      ? await commitIn(store, file)
      : await checkpointIn(store, name, file);
    yield actions;
    for (const { sidecar } of actions) {
      if (!sidecar) continue;
      const wanted = `/_sidecars/${decodeURIComponent(sidecar.path).split('/').at(-1)}`;
      const found = log.find(({ location }) => location.replaceAll('\\', '/').endsWith(wanted));
      if (!found) throw new RangeError('A part of a checkpoint is missing');
      yield checkpointIn(store, name, found);
    }
  }
}

/** The latest whole checkpoint, and every commit after it. */
function filesToReplay(log: readonly ObjectInfo[]): ObjectInfo[] {
  const files = log.flatMap((file) => {
    const [, version, kind] = /[\\/]_delta_log[\\/](\d{20})\.([^\\/]+)$/.exec(file.location) ?? [];
    return kind ? { file, version: Number(version), kind } : [];
  });
  const checkpoints = files.filter(({ kind }) => CHECKPOINT.test(kind));
  const countOf = (kind: string): number => Number(/\.\d{10}\.(\d{10})\./.exec(kind)?.[1] ?? 1);
  const partsOf = (one: (typeof files)[number]): typeof files =>
    countOf(one.kind) === 1
      ? [one]
      : checkpoints.filter(
          ({ version, kind }) => version === one.version && countOf(kind) === countOf(one.kind),
        );
  const last = checkpoints.findLast((each) => partsOf(each).length === countOf(each.kind));
  const commits = files.filter(
    ({ kind, version }) => kind === 'json' && version > (last?.version ?? -1),
  );
  if (
    commits.some(({ version }, at) => version !== (last?.version ?? -1) + 1 + at) ||
    (!last && commits.length === 0)
  )
    throw new RangeError('A commit is missing');
  return [...(last ? partsOf(last) : []), ...commits].map(({ file }) => file);
}

async function commitIn(store: Store, file: ObjectInfo): Promise<Action[]> {
  const lines = asBuffer(await store.get(file))
    .toString()
    .split('\n');
  return lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line));
}

async function checkpointIn(store: Store, name: string, file: ObjectInfo): Promise<Action[]> {
  const span = wholeOf(file);
  const footer = readStruct(await readFooter(name, span, (segment) => store.get(segment)));
  const nodes = parquetTable(footer, new Set()).nodes.flatMap((node): SchemaNode[] => {
    const children = node.children.filter((child) => WANTED.get(node.name)?.includes(child.name));
    return children.length > 0 ? [{ ...node, children, leaf: children[0].leaf }] : [];
  });
  const table = { template: footer, nodes, fields: nodes.map((node) => fieldOf(node)) };
  const actions: Action[] = [];
  for (const { rows, chunks } of rowGroupsOf(footer, span.end)) {
    const found = await readGroup(
      { store, withBytes: async (segment, use) => use(await store.get(segment)) },
      { ...span, name },
      table,
      { from: 0, to: rows, chunks },
      [...nodes.keys()],
      {},
    );
    for (const [column, stored] of found) {
      const { at } = formatColumn(logicalColumn(nodes[column], stored).data);
      for (let row = 0; row < rows; row++) {
        const json = at(row);
        if (json) actions.push({ [nodes[column].name]: JSON.parse(json) });
      }
    }
  }
  return actions;
}
