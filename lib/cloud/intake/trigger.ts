import { writesTable } from '../../commands/registry.js';
import { lakeLoggedIn } from '../../formats/lakes/all.js';
import { isHidden } from '../../stages/open/folders.js';
import { SUCCESS } from '../../stages/output/folder.js';
import { LIBSVM_FILES } from '../../stages/output/side-files.js';
import { QUERY_FILES } from '../../stages/profile/queries.js';
import type { ObjectInfo } from '../../store/store.js';
import { printable } from '../../wording.js';
import { idOf, JOB_FILE, urlIn } from '../deployment.js';
import type { ObjectCreatedEvent } from '../events.js';
import { retryableError } from '../retryable.js';
import type { Services } from '../services.js';
import { optionsFor, refuseDropped, startDropped, withoutPacking } from './dropped.js';
import { bearsOnTable, watchFolder } from './folder-watch.js';
import { incrementalTableOf } from './incremental.js';
import { tableAbove } from './unmarked.js';

/**
 * Starts a job for a file under the input prefix, unless one has been started already. A folder
 * that it changes gets its job later, once that has settled.
 */
export async function trigger(
  services: Services,
  { detail }: ObjectCreatedEvent,
): Promise<{ jobIds: string[] }> {
  const { deployment, store } = services;
  const { key, etag, sequencer } = detail.object;
  // Taken before looking, so that an older object's claim cannot sort after a newer one's.
  const seenAt = Date.now();
  const jobIds: string[] = [];
  for (const candidate of detail.bucket.name === deployment.bucket ? decodingsOf(key) : []) {
    if (!candidate.startsWith(deployment.inputPrefix)) continue;
    const names = candidate.slice(deployment.inputPrefix.length).split('/');
    const location = urlIn(deployment, candidate);
    const { folders, isAlone } = await bearingOf(services, location, names);
    if (!isAlone && folders.length === 0) continue;
    const file = await store.head(location);
    // Gone or replaced: the newer object has an event of its own.
    if (!file || unquoted(file.version) !== unquoted(etag)) continue;
    for (const folder of folders)
      await watchFolder(services, folder).catch((error) => {
        throw retryableError(services, idOf(folder), error);
      });
    const jobId = isAlone && (await startJob(services, file, sequencer, seenAt));
    if (jobId) jobIds.push(jobId);
  }
  return { jobIds };
}

/** The folders to look at after an upload, and whether the object is a table by itself. */
async function bearingOf(
  services: Services,
  location: string,
  names: string[],
): Promise<{ folders: string[]; isAlone: boolean }> {
  const name = names.at(-1) as string;
  const isHeeded = names.every(
    (each, at) =>
      !isHidden(each) || lakeLoggedIn(each) || (each === SUCCESS && at === names.length - 1),
  );
  if (!isHeeded || name === '') return { folders: [], isAlone: false };
  const incremental = await incrementalTableOf(services, location);
  if (incremental) return { folders: [incremental], isAlone: false };
  const folders = await tablesHolding(services, names);
  // That look finds no marker, and says so.
  const unmarked =
    folders.length === 0 &&
    name !== JOB_FILE &&
    (ICEBERG_METADATA.test(names.join('/'))
      ? location.replace(ICEBERG_METADATA, '')
      : tableAbove(services, location));
  return { folders: unmarked ? [unmarked] : folders, isAlone: isTable(names) };
}

/** S3's notifications encode keys as forms do, and emulators may not. The ETag settles which it is. */
function decodingsOf(key: string): string[] {
  try {
    return [...new Set([decodeURIComponent(key.replaceAll('+', ' ')), key])];
  } catch {
    return [key];
  }
}

/** How Spark, Athena and Iceberg name the parts of a folder, and Delta its deletion vectors. */
const PART_NAME =
  /^part-(\w-)?\d|^\d{8}_\d{6}_\d{5}_|^\d{5}-\d+-[\da-f]{8}-|^deletion_vector_.*\.bin$/;
const ICEBERG_METADATA =
  /\/metadata\/[^/]*(\.metadata\.json(\.gz)?|\.avro|\.stats|version-hint\.text)$/;

/** Whether an object is a table by itself, from the names in its key below the input prefix. */
function isTable(names: string[]): boolean {
  const [folders, name] = [names.slice(0, -1), names.at(-1) as string];
  return (
    name !== '' &&
    name !== JOB_FILE &&
    // ".." counts as hidden. An HTTP client may resolve it, which would put the output outside its prefix.
    !names.some(isHidden) &&
    ![...Object.values(LIBSVM_FILES), ...QUERY_FILES].some((extension) =>
      name.endsWith(extension),
    ) &&
    !PART_NAME.test(name) &&
    !ICEBERG_METADATA.test(names.join('/')) &&
    !folders.some((folder) => folder.includes('='))
  );
}

/** The folders above an object that are tables, and that it bears on. A marker that comes later has an event of its own. */
async function tablesHolding({ deployment, store }: Services, names: string[]): Promise<string[]> {
  const tables: string[] = [];
  for (let depth = 1; depth < names.length && !isHidden(names[depth - 1]); depth++) {
    if (!bearsOnTable(names.slice(depth).join('/'))) continue;
    const folder = urlIn(deployment, deployment.inputPrefix + names.slice(0, depth).join('/'));
    const isMarker = names[depth] === SUCCESS || lakeLoggedIn(names[depth]);
    if (isMarker || (await store.head(`${folder}/${SUCCESS}`))) tables.push(folder);
  }
  return tables;
}

function unquoted(etag: string): string {
  return etag.replaceAll('"', '');
}

async function startJob(
  services: Services,
  file: ObjectInfo,
  sequencer: string | undefined,
  seenAt: number,
): Promise<string | undefined> {
  const { location } = file;
  const options = await optionsFor(services, location);
  const drop = { jobId: idOf(file, sequencer, options), stem: location, seenAt };
  if ('code' in options) await refuseDropped(services, drop, location, options);
  else if (options.waitForSuccess) return undefined;
  else {
    // The table comes out unpacked. Its name may say otherwise only where another extension follows.
    const isUnpacked = writesTable(options.command) && !options.outputExtension.includes('.');
    const stem = isUnpacked ? withoutPacking(location) : location;
    await startDropped(services, { ...drop, stem }, { name: printable(location), file }, options);
  }
  return drop.jobId;
}
