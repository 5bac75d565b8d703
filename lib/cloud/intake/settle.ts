// The execution that watches a dropped folder: see folder-watch.ts.

import type { Failure } from '../../errors.js';
import type { Lake } from '../../formats/lakes/lake.js';
import { findFolder } from '../../stages/open/folders.js';
import { lakeAmong } from '../../stages/open/lakes.js';
import { SUCCESS } from '../../stages/output/folder.js';
import type { Scratch } from '../../store/scratch.js';
import { printable } from '../../wording.js';
import { CloudJob } from '../cloud-job.js';
import { idOf, JOB_FILE, SIDE_FILES, urlIn } from '../deployment.js';
import type { FolderState } from '../events.js';
import type { Services } from '../services.js';
import {
  optionsFor,
  orRefusal,
  outputFor,
  refuseDropped,
  startDropped,
  withoutPacking,
} from './dropped.js';
import {
  bearsOnTable,
  FOLDER_KEY,
  type FolderRecord,
  recordsOf,
  settleSecondsOf,
  WINDOWS,
} from './folder-watch.js';
import { incrementalTableOf, withMarkedParts } from './incremental.js';
import type { Resolved } from './job-file.js';
import { explainSilence, reviseSilence } from './unmarked.js';

const HOUR_MS = 3_600_000;
/** Each job that came too early doubles the wait, up to this. */
const MAX_BACK_OFF_SECONDS = 900;
/** So that an hour of looking at an open upload fits an execution's history. */
const UPLOAD_POLL_SECONDS = 30;

export type Settling = Omit<FolderState, 'error'> & { next: string; seconds?: number };

interface Look {
  /** Changes with any object that bears on the table, even one that is uploaded again unchanged. */
  digest: string;
  /** When its marker was written, if it has one. */
  markedAt?: number;
  lake?: Lake;
  isUploading: boolean;
}

/** Starts the folder's job once it is unchanged after a wait. It may be retried at any point. */
export async function settle(
  services: Services,
  { folderId, window, seen, error }: FolderState,
): Promise<Settling> {
  const records = recordsOf(services, folderId);
  const { location } = await records.getJson<FolderRecord>(FOLDER_KEY);
  const ended = { folderId, window, next: 'settled' };
  if ((await records.list(WINDOWS)).some((other) => Number(other) > window)) return ended;
  const seenAt = Date.now();
  if (error) {
    await refuseDropped(
      services,
      { jobId: idOf(folderId, window), stem: location, seenAt },
      location,
      {
        code: 'CLOUD_FAILURE',
        message: `No job could be started for ${printable(location)}: see the log of the Advance function. To try again, upload its ${SUCCESS} again.`,
      },
    );
    return ended;
  }

  const look = await lookAt(services, location);
  // Uploads until the window's end count on this execution, and start no other.
  const leftOfWindow = Math.ceil(window + 1 - seenAt / 1000);
  if (look.digest !== seen || look.isUploading || leftOfWindow > 0) {
    const usual = await settleSecondsOf(services, location);
    const backedOff = usual * 2 ** (await recentJobs(records, look));
    const least = Math.max(usual, leftOfWindow, look.isUploading ? UPLOAD_POLL_SECONDS : 0);
    const seconds = Math.max(least, Math.min(MAX_BACK_OFF_SECONDS, backedOff));
    return { folderId, window, next: 'wait', seconds, seen: look.digest };
  }
  const table = await incrementalTableOf(services, `${location}/${SUCCESS}`);
  if (table === location) await startJob(services, location, look, seenAt, true);
  // Its job file has come after the uploads, and the table is watched by itself.
  else if (table) return ended;
  else if (look.markedAt !== undefined) {
    await reviseSilence(services, location);
    const jobId = await startJob(services, location, look, seenAt);
    await records.putBytes(`${jobsKey(look)}/${seenAt}-${jobId}`, new Uint8Array(0));
  } else await explainSilence(services, location, look.lake);
  return ended;
}

async function lookAt({ store }: Services, folder: string): Promise<Look> {
  // In this order, an upload that ends in between shows in one or the other.
  const uploads = await store.openUploads(folder);
  const pathOf = ({ location }: { location: string }): string => location.slice(folder.length + 1);
  const objects = (await store.listWithTimes(folder)).filter((each) => bearsOnTable(pathOf(each)));
  const written = new Map(objects.map((each) => [pathOf(each), each.modifiedAt]));
  return {
    digest: idOf(objects),
    markedAt: written.get(SUCCESS),
    lake: lakeAmong(objects.map(pathOf)),
    // One that is old, or that a later upload has overtaken, has been abandoned.
    isUploading: uploads.some(
      (upload) =>
        bearsOnTable(pathOf(upload)) &&
        upload.startedAt > Math.max(Date.now() - HOUR_MS, written.get(pathOf(upload)) ?? 0),
    ),
  };
}

/** A new marker begins the count anew. */
function jobsKey({ markedAt = 0 }: Look): string {
  return `jobs/${markedAt}`;
}

async function recentJobs(records: Scratch, look: Look): Promise<number> {
  const started = (await records.list(jobsKey(look))).map((name) => name.split('-'));
  const recent = started.filter(([time]) => Number(time) > Date.now() - HOUR_MS);
  return new Set(recent.map(([, jobId]) => jobId)).size;
}

async function startJob(
  services: Services,
  folder: string,
  { digest }: Look,
  seenAt: number,
  isIncremental = false,
): Promise<string> {
  const { store, deployment } = services;
  const options = await optionsFor(services, `${folder}/${SUCCESS}`);
  const top = urlIn(deployment, deployment.inputPrefix);
  let input = await orRefusal(findFolder(store, printable(folder), folder, [JOB_FILE], top));
  if (isIncremental && input && 'file' in input && 'settings' in options && options.waitForSuccess)
    input = await withMarkedParts(store, input);
  const [first] = input && 'parts' in input ? (input.parts ?? []) : [];
  const extension = isIncremental
    ? ''
    : (/\.[a-z]+(\.gz)?$/.exec(withoutPacking(first?.location ?? ''))?.[0] ?? '');
  let jobId = idOf(folder, digest, input, options);
  // The folder has changed and changed back.
  while ((await new CloudJob(services, jobId).status())?.state === 'superseded')
    jobId = idOf(jobId);
  const drop = { jobId, stem: folder + extension, seenAt };
  const refuse = (failure: Failure): Promise<void> =>
    refuseDropped(services, drop, folder, failure);

  if (extension) await removeErrorsWithoutParts(services, folder, options);
  if ('code' in options) await refuse(options);
  else if (input && 'code' in input) await refuse(input);
  else if (input && (first || !isIncremental)) await startDropped(services, drop, input, options);
  return jobId;
}

/** An error from before the folder had parts lies under a name without their extension. A file of that name keeps its own. */
async function removeErrorsWithoutParts(
  { store, deployment }: Services,
  folder: string,
  options: Resolved | Failure,
): Promise<void> {
  if (await store.head(folder)) return;
  await store.remove(outputFor(deployment, folder) + SIDE_FILES.error);
  const added = 'code' in options ? '' : options.outputExtension.replace(/\/$/, '');
  if (added && !(await store.head(folder + added)))
    await store.remove(outputFor(deployment, folder + added) + SIDE_FILES.error);
}
