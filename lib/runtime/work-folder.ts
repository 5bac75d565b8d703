import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { JOB_KEY, type JobRequest } from '../commands/job.js';
import type { FileInput } from '../stages/open/input.js';
import { withFileErrors } from '../store/folder-store.js';
import { retryWhileHeld } from '../store/retry-while-held.js';
import { PLAN_RECORD_KEY } from './plan-record.js';

const PREFIX = 'evenkeel-';

/** A job's scratch folder: a new temporary one, or in `workDir` the one that the same job used before. */
export function scratchFolder(
  request: JobRequest | undefined,
  workDir: string | undefined,
): Promise<string> {
  const parent = resolve(workDir ?? tmpdir());
  return withFileErrors(join(parent, PREFIX), async () => {
    await mkdir(parent, { recursive: true });
    if (!request || workDir === undefined) return mkdtemp(join(parent, PREFIX));
    const folder = join(parent, PREFIX + digestOf(request));
    const older = existsSync(folder) ? undefined : await leftByOtherRelease(parent, request);
    if (older) await retryWhileHeld(() => rename(older, folder));
    return folder;
  });
}

function digestOf({ command, input, output, settings, model, test }: JobRequest): string {
  const identity = [command, (input as FileInput).file, output?.location, settings, model, test];
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 16);
}

/** Another release may store the same command's settings differently, and so name its folder differently. */
async function leftByOtherRelease(
  parent: string,
  request: JobRequest,
): Promise<string | undefined> {
  for (const name of await readdir(parent)) {
    const folder = join(parent, name);
    if (!name.startsWith(PREFIX) || existsSync(join(folder, PLAN_RECORD_KEY))) continue;
    const same = await readFile(join(folder, JOB_KEY), 'utf8')
      .then((text) => isDeepStrictEqual(asTyped(JSON.parse(text)), asTyped(request)))
      .catch(() => false); // Whatever cannot be read as a job is not ours to take.
    if (same) return folder;
  }
  return undefined;
}

/** The parts of a job that the user gave, without what a release fills in. */
function asTyped({ command, input, output, settings, model, test }: JobRequest): unknown {
  const { read, given, seed } = settings;
  const typed = [
    command,
    (input as FileInput).file,
    output?.location,
    read,
    given,
    seed,
    model,
    test,
  ];
  return JSON.parse(JSON.stringify(typed));
}
