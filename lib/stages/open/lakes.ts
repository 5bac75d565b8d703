import { EvenkeelError } from '../../errors.js';
import { describeLake, LAKES, type NamedLake } from '../../formats/lakes/all.js';
import type { Lake } from '../../formats/lakes/lake.js';
import type { Store } from '../../store/store.js';

/** The lake whose log is among a folder's files. */
export function lakeAmong(paths: readonly string[]): NamedLake | undefined {
  return LAKES.find(({ logFile }) => paths.some((path) => logFile.test(path)));
}

export function unreadLake(
  name: string,
  relation: 'is' | 'lies in' | 'reaches into',
  lake: Lake,
): EvenkeelError {
  const readable = LAKES.filter(({ reader }) => reader).map(({ title }) => title);
  const cure = lake.reader
    ? "Pass the table's folder"
    : `evenkeel reads ${readable.join(', ')}, and plain folders: export the table as Parquet`;
  return new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    `${name} ${relation} ${describeLake(lake)}, whose folder also holds rows that were deleted. ${cure}.`,
  );
}

/** Refuses a file or folder that has a table's folder above it. It looks no higher than `top`, and skips what it cannot list. */
export async function refuseInsideLake(
  store: Store,
  name: string,
  location: string,
  top = '',
): Promise<void> {
  const holds = (folder: string, { log, logFile }: Lake): Promise<boolean> =>
    store.list(`${folder}/${log}`).then(
      (files) => files.some((file) => logFile.test(file.location)),
      () => false,
    );
  for (let inner = location; ; ) {
    const [, folder, step] = /^(.*[^\\/])[\\/]([^\\/]+)$/.exec(inner) ?? [];
    if (!folder || folder.length < top.length) return;
    const lakes = LAKES.filter(({ data = step }) => data === step);
    const found = await Promise.all(lakes.map((lake) => holds(folder, lake)));
    if (found.includes(true)) throw unreadLake(name, 'lies in', lakes[found.indexOf(true)]);
    inner = folder;
  }
}
