// A folder whose job file says `incremental` is one table, and each change to it starts a job with no marker.

import type { Job } from '../../commands/job.js';
import { snapshotOf } from '../../formats/lakes/all.js';
import { inputOf, isHidden } from '../../stages/open/folders.js';
import type { FileInput } from '../../stages/open/input.js';
import { SUCCESS } from '../../stages/output/folder.js';
import type { ObjectInfo, Store } from '../../store/store.js';
import { urlIn } from '../deployment.js';
import type { Services } from '../services.js';
import { orRefusal } from './dropped.js';
import { nearestJobFile } from './job-file.js';

/** The incremental table that holds an object. Where the option covers the whole input prefix, each folder there is one. */
export async function incrementalTableOf(
  { deployment, store, env }: Services,
  location: string,
): Promise<string | undefined> {
  const top = urlIn(deployment, deployment.inputPrefix);
  const found = await orRefusal(nearestJobFile(store, top, location));
  if (found && 'code' in found) return undefined;
  const { incremental } = { ...JSON.parse(env.EVENKEEL_DEFAULTS ?? '{}'), ...found?.options };
  const depth =
    found && 'incremental' in found.options ? found.folder.slice(top.length).split('/').length : 1;
  const names = location.slice(top.length).split('/').slice(0, -1).slice(0, depth);
  return incremental === true && names.length > 0 && !names.some(isHidden)
    ? top + names.join('/')
    : undefined;
}

/** Whether a `_SUCCESS` among `objects` lies beside an object, or above it. */
export function markedBy(objects: readonly ObjectInfo[]): (object: ObjectInfo) => boolean {
  const all = new Set(objects.map(({ location }) => location));
  return ({ location }) =>
    location.split('/').some((_, at, names) => all.has([...names.slice(0, at), SUCCESS].join('/')));
}

/** For `waitForSuccess`. A log says by itself which files are whole. */
export async function withMarkedParts(store: Store, input: FileInput): Promise<FileInput> {
  if (snapshotOf(input)) return input;
  const { name, file, parts = [] } = input;
  return inputOf(name, file.location, parts.filter(markedBy(await store.list(file.location))));
}

/** New partitions do not concern a job that is running. Only the files that it was given do. */
export async function hasLostParts(store: Store, { input }: Job): Promise<boolean> {
  const { file, parts = [] } = input as FileInput;
  const now = new Map(
    (await store.list(file.location)).map(({ location, version }) => [location, version]),
  );
  return parts.some(({ location, version }) => now.get(location) !== version);
}
