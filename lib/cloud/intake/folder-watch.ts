// A dropped folder's objects arrive in any order, so its job waits until they have stopped. All the uploads
// of one window of time ask for the same execution, which looks at the folder until a later window's takes over.

import type { Job } from '../../commands/job.js';
import { lakeLoggedIn } from '../../formats/lakes/all.js';
import { findFolder, isHidden } from '../../stages/open/folders.js';
import type { FileInput } from '../../stages/open/input.js';
import { SUCCESS } from '../../stages/output/folder.js';
import { Scratch } from '../../store/scratch.js';
import { type CloudJob, startOnce, TRIGGERED_KEY } from '../cloud-job.js';
import { idOf, JOB_FILE, urlIn } from '../deployment.js';
import type { Services } from '../services.js';
import { optionsFor, orRefusal } from './dropped.js';
import { hasLostParts } from './incremental.js';
import { DEFAULT_SETTLE_SECONDS } from './job-file.js';

export interface FolderRecord {
  formatVersion: 1;
  location: string;
}

export const FOLDER_KEY = 'folder.json';
/** Holds an empty object for each window that has an execution. */
export const WINDOWS = 'windows';

export function recordsOf({ store, deployment, cache }: Services, folderId: string): Scratch {
  return new Scratch(
    store,
    urlIn(deployment, `${deployment.workPrefix}folders/${folderId}`),
    cache,
  );
}

/** Whether an object bears on the table in a folder, by its path there. */
export function bearsOnTable(path: string): boolean {
  const names = path.split('/');
  if (path === SUCCESS || (names.length === 2 && lakeLoggedIn(names[0]))) return true;
  return !names.some(isHidden) && !['', JOB_FILE].includes(names.at(-1) as string);
}

export async function settleSecondsOf(services: Services, location: string): Promise<number> {
  const options = await optionsFor(services, `${location}/${SUCCESS}`);
  return 'code' in options ? DEFAULT_SETTLE_SECONDS : options.settleSeconds;
}

/** Sees to it that a folder is looked at after now. */
export async function watchFolder(services: Services, location: string): Promise<void> {
  const seconds = await settleSecondsOf(services, location);
  const folderId = idOf(location);
  const records = recordsOf(services, folderId);
  // When it ends, in seconds since 1970.
  const window = seconds * Math.ceil(Date.now() / 1000 / seconds);
  if (await records.has(`${WINDOWS}/${window}`)) return;
  await records.putJson(FOLDER_KEY, { formatVersion: 1, location } satisfies FolderRecord);
  await startOnce(
    services,
    services.env.EVENKEEL_STATE_MACHINE as string,
    `folder-${folderId}-${window}`,
    {
      folderId,
      window,
    },
  );
  // Only now, since an earlier window's execution ends when it sees this.
  await records.putBytes(`${WINDOWS}/${window}`, new Uint8Array(0));
}

/** Whether a job is for a dropped folder that no longer holds just the parts that it read. */
export async function hasFolderChanged({ scratch }: CloudJob, job: Job): Promise<boolean> {
  const { name, file, parts } = job.input as FileInput;
  if (!parts || !(await scratch.has(TRIGGERED_KEY))) return false;
  if (job.settings.incremental) return hasLostParts(scratch.store, job);
  const now = await orRefusal(
    findFolder(scratch.store, name, file.location, [JOB_FILE], file.location),
  );
  return !now || 'code' in now || now.file.version !== file.version;
}
