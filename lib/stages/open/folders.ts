import { createHash } from 'node:crypto';
import { EvenkeelError } from '../../errors.js';
import { DELTA_LOG, readDelta } from '../../formats/lakes/delta.js';
import { sum } from '../../math/statistics.js';
import { pathWithin } from '../../store/paths.js';
import { byLocation, type ObjectInfo, type Store } from '../../store/store.js';
import { quoted } from '../../wording.js';
import type { FileInput } from './input.js';
import { ICEBERG_METADATA, refuseInsideLake, unreadLake } from './lakes.js';

/** Spark, Hive and Athena keep their own records under names that start with "_" or ".". */
export function isHidden(name: string): boolean {
  return (/^[_.]/.test(name) && !name.includes('=')) || name.endsWith('_$folder$');
}

const OTHER_LAKES: [name: string, sign: RegExp][] = [
  ['an Iceberg', ICEBERG_METADATA],
  ['a Hudi', /(^|\/)\.hoodie\//],
];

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
  const [lake] = OTHER_LAKES.find(([, sign]) => paths.some((path) => sign.test(path))) ?? [];
  if (lake) throw unreadLake(name, 'is', lake);

  const log = all.filter((_, at) => paths[at].startsWith(`${DELTA_LOG}/`));
  if (log.length > 0) return deltaInput(name, folder, byPath, await readDelta(store, name, log));
  const inner = paths.find((path) => path.includes(`/${DELTA_LOG}/`));
  if (inner)
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} holds a Delta table at ${quoted(inner.split(`/${DELTA_LOG}/`)[0])}. Pass that folder itself.`,
    );
  await refuseInsideLake(store, name, folder, top);
  const holdsRows = ({ size }: ObjectInfo, at: number): boolean =>
    size > 0 &&
    !paths[at].split('/').some(isHidden) &&
    !except.includes(paths[at].split('/').at(-1) as string);
  return inputOf(name, folder, all.filter(holdsRows));
}

function deltaInput(
  name: string,
  folder: string,
  byPath: ReadonlyMap<string, ObjectInfo>,
  { schema, files }: Awaited<ReturnType<typeof readDelta>>,
): FileInput {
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
  const vectors = files.flatMap(({ deleted }) =>
    deleted && 'path' in deleted ? find(deleted.path) : [],
  );
  const delta = { schema, parts: live.map(({ logged }) => logged), vectors: [...new Set(vectors)] };
  return inputOf(
    name,
    folder,
    live.map(({ file }) => file),
    delta,
  );
}

export function inputOf(
  name: string,
  folder: string,
  parts: ObjectInfo[],
  delta?: FileInput['delta'],
): FileInput {
  const version = createHash('sha256')
    .update(JSON.stringify(delta ? [parts, delta] : parts))
    .digest('hex');
  return {
    name,
    file: { location: folder, size: sum(parts.map(({ size }) => size)), version },
    parts,
    delta,
  };
}
