import { createHash } from 'node:crypto';
import { EvenkeelError } from '../../errors.js';
import { describeLake, LAKES, type NamedLake } from '../../formats/lakes/all.js';
import { deletionPathsOf, type Snapshot } from '../../formats/lakes/lake.js';
import { sum } from '../../math/statistics.js';
import { pathWithin, withSlashes } from '../../store/paths.js';
import { byLocation, type ObjectInfo, type Store } from '../../store/store.js';
import { quoted } from '../../wording.js';
import type { FileInput } from './input.js';
import { lakeAmong, refuseInsideLake, unreadLake } from './lakes.js';

/** Spark, Hive and Athena keep their own records under names that start with "_" or ".", and Athena beside its results. */
export function isHidden(name: string): boolean {
  return (
    (/^[_.]/.test(name) && !name.includes('=')) || /(_\$folder\$|\.(csv|txt)\.metadata)$/.test(name)
  );
}

/** The files of a folder that hold rows, or undefined if nothing at all is in it. Nothing above `top` is looked at. */
export async function findFolder(
  store: Store,
  name: string,
  folder: string,
  except: string[] = [],
  top?: string,
): Promise<FileInput | undefined> {
  const all = await store.list(folder);
  if (all.length === 0) return undefined;
  const byPath = new Map(all.map((file) => [pathWithin(folder, file.location), file]));
  const paths = [...byPath.keys()];
  const lake = lakeAmong(paths);
  if (lake) return lakeInput(store, name, folder, byPath, lake);
  await refuseInsideLake(store, name, folder, top);
  const holdsRows = ({ size }: ObjectInfo, at: number): boolean =>
    size > 0 &&
    !paths[at].split('/').some(isHidden) &&
    !except.includes(paths[at].split('/').at(-1) as string);
  return inputOf(name, folder, all.filter(holdsRows));
}

/** A file as it is, unless it stands for a lake's table. */
export async function findFile(store: Store, name: string, file: ObjectInfo): Promise<FileInput> {
  const lake = LAKES.find(({ entryFile }) => entryFile?.test(file.location));
  if (!lake) return { name, file };
  const end = withSlashes(file.location).lastIndexOf(`/${lake.log}/`);
  if (end < 0)
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} describes ${describeLake(lake)}, but lies in no folder ${quoted(lake.log)} of that table. Pass it where it was written.`,
    );
  const folder = file.location.slice(0, end);
  const all = await store.list(folder);
  const byPath = new Map(all.map((each) => [pathWithin(folder, each.location), each]));
  const table = name.replace(new RegExp(`[\\\\/]${lake.log}[\\\\/][^\\\\/]*$`), '');
  return lakeInput(store, table, folder, byPath, lake, file);
}

async function lakeInput(
  store: Store,
  name: string,
  folder: string,
  byPath: ReadonlyMap<string, ObjectInfo>,
  lake: NamedLake,
  entry?: ObjectInfo,
): Promise<FileInput> {
  if (!lake.reader) throw unreadLake(name, 'is', lake);
  const log = [...byPath].flatMap(([path, file]) => (path.startsWith(`${lake.log}/`) ? file : []));
  if (log.length === 0) {
    const inner = [...byPath.keys()].find((path) => lake.logFile.test(path)) as string;
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} holds ${describeLake(lake)} at ${quoted(inner.split(lake.logFile)[0])}. Pass that folder itself.`,
    );
  }
  const { schema, files } = await lake.reader.read(store, name, log, entry);
  const find = (path: string): ObjectInfo => {
    if (byPath.has(path)) return byPath.get(path) as ObjectInfo;
    throw new EvenkeelError(
      'INPUT_NOT_FOUND',
      `The log of ${name} lists ${quoted(path)}, which is not there. Copy the table again.`,
    );
  };
  const live = files
    .map(({ path, ...logged }) => ({ file: find(path), logged }))
    .sort((a, b) => byLocation(a.file, b.file));
  const vectors = files.flatMap(deletionPathsOf).map(find);
  const snapshot = {
    schema,
    parts: live.map(({ logged }) => logged),
    vectors: [...new Set(vectors)],
  };
  const parts = live.map(({ file }) => file);
  return { ...inputOf(name, folder, parts, snapshot), [lake.name]: snapshot };
}

export function inputOf(
  name: string,
  folder: string,
  parts: ObjectInfo[],
  snapshot?: Snapshot,
): FileInput {
  const version = createHash('sha256')
    .update(JSON.stringify(snapshot ? [parts, snapshot] : parts))
    .digest('hex');
  return {
    name,
    file: { location: folder, size: sum(parts.map(({ size }) => size)), version },
    parts,
  };
}
