// Says why a lake's table, or a partition, has started no job.

import { failureLine } from '../../errors.js';
import { describeLake } from '../../formats/lakes/all.js';
import type { Lake } from '../../formats/lakes/lake.js';
import { isHidden } from '../../stages/open/folders.js';
import { SUCCESS } from '../../stages/output/folder.js';
import { printable } from '../../wording.js';
import { JOB_FILE, SIDE_FILES, urlIn } from '../deployment.js';
import type { Services } from '../services.js';
import { optionsFor, outputFor } from './dropped.js';
import { bearsOnTable } from './folder-watch.js';
import { markedBy } from './incremental.js';

/** The folder above the first key=value folder of a location. At the top of the input prefix, it is that folder itself. */
export function tableAbove({ deployment }: Services, location: string): string | undefined {
  const top = urlIn(deployment, deployment.inputPrefix);
  const folders = location.slice(top.length).split('/').slice(0, -1);
  const at = folders.findIndex((name) => name.includes('='));
  // Iceberg keeps its partitions in a folder "data".
  const above = folders.slice(0, Math.max(1, at - Number(folders[at - 1] === 'data')));
  return at < 0 || above.some(isHidden) ? undefined : top + above.join('/');
}

/** A table may lie here only to be read by steps or by --cloud, so this is no failed job. */
export async function explainSilence(
  services: Services,
  folder: string,
  lake?: Lake,
): Promise<void> {
  const options = await optionsFor(services, `${folder}/${SUCCESS}`);
  if (!('code' in options) && options.waitForSuccess) return;
  if (!lake && !(await hasUnmarkedPartition(services, folder))) return;
  const name = printable(folder);
  const incremental = `To keep a shrunk copy up to date, upload an ${JOB_FILE} with "incremental": true there.`;
  const found = lake
    ? `${name} is ${describeLake(lake)}, and has started no job. To start one, now and after each commit,`
    : `${name} has partitions that have started no job. To start one for the whole table,`;
  const message =
    'code' in options && !lake
      ? options.message
      : `${found} upload an empty ${SUCCESS} into that folder. ${incremental}`;
  await services.store.put(
    errorFileOf(services, folder),
    Buffer.from(failureLine({ code: 'INPUT_NOT_FOUND', message })),
  );
}

/** Takes that back once every partition has a marker of its own. */
export async function reviseSilence(services: Services, partition: string): Promise<void> {
  const folder = tableAbove(services, `${partition}/${SUCCESS}`);
  if (!folder || !(await services.store.head(errorFileOf(services, folder)))) return;
  const isTable = folder !== partition && (await services.store.head(`${folder}/${SUCCESS}`));
  if (!isTable && !(await hasUnmarkedPartition(services, folder)))
    await services.store.remove(errorFileOf(services, folder));
}

async function hasUnmarkedPartition(services: Services, folder: string): Promise<boolean> {
  const objects = await services.store.list(folder);
  const isMarked = markedBy(objects);
  return objects.some(
    (object) =>
      tableAbove(services, object.location) === folder &&
      bearsOnTable(object.location.slice(folder.length + 1)) &&
      !isMarked(object),
  );
}

function errorFileOf({ deployment }: Services, folder: string): string {
  return outputFor(deployment, folder) + SIDE_FILES.error;
}
