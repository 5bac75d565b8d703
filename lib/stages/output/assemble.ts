import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError, systemCode } from '../../errors.js';
import { planParts } from '../../store/parts.js';
import type { Scratch } from '../../store/scratch.js';
import {
  type Span,
  type Store,
  spanBytes,
  type Upload,
  type UploadPart,
} from '../../store/store.js';
import { BYTES_PER_SECOND } from '../blocks/speeds.js';

export interface Output {
  location: string;
  /** As the user wrote it. */
  name?: string;
  replace: boolean;
  /** It is a folder of parts. */
  folder?: boolean;
  /**
   * Where several jobs may aim at one output, each first puts an object in a folder of claims,
   * under a name that sorts by time. Only the job with the last claim may publish.
   */
  claim?: string;
}

interface RecordedUpload {
  upload: Upload;
  /** The scratch key that is set once the upload is whole and about to be published. */
  mark: string;
}

export const assembleTask = defineTask(
  'assemble',
  'assemble',
  (upload: Upload, part: UploadPart, { scratch: { store } }): Promise<string> =>
    store.writePart(upload, part, (segment) => store.get(segment)),
  (_, { spans }) => ({
    seconds: spanBytes(spans) / BYTES_PER_SECOND.copy,
    bytes: 2 * spanBytes(spans),
    reads: 0,
    ranges: spans.length,
    result: '',
  }),
);

export interface Delivery {
  spans: Span[];
  output: Output;
}

/** Joins each delivery's spans into an object. None appears until all are whole, and the first appears last. */
export async function assemble(
  planner: Planner,
  deliveries: Delivery[],
  makeRoom?: () => Promise<void>,
): Promise<void> {
  const whole = await planner.each(deliveries, (delivery, branch) =>
    fill(branch, delivery, (attempt, upload, parts) => attempt.map(assembleTask, upload, parts)),
  );
  if (makeRoom) await planner.once('room', makeRoom, () => undefined);
  for (const [at, filled] of [...whole.entries()].reverse())
    await publish(planner.scratch, filled, deliveries[at].output);
}

/** The same for an output that several jobs may write at once. It tries again until it has published, or lost its claim. */
export async function assembleClaimed(planner: Planner, delivery: Delivery): Promise<void> {
  for (;;) {
    // A replay skips the attempts that were given up, in the same order.
    const filled = await fill(planner, delivery, (attempt, upload, parts) =>
      attempt.map(assembleTask, upload, parts),
    );
    try {
      return await publish(planner.scratch, filled, delivery.output);
    } catch (error) {
      if (!(error instanceof WriteConflict)) throw error;
    }
  }
}

class WriteConflict extends EvenkeelError {}

/** The same for one small object, without a round of tasks. */
export async function assembleHere(planner: Planner, delivery: Delivery): Promise<void> {
  const { store } = planner.scratch;
  const filled = await fill(planner, delivery, (attempt, upload, parts) =>
    attempt.once(
      'receipts',
      () => Promise.all(parts.map((part) => store.writePart(upload, part, (at) => store.get(at)))),
      () => parts.map(() => ''),
    ),
  );
  await publish(planner.scratch, filled, delivery.output);
}

type Filled = RecordedUpload & { receipts?: string[] };

/** Uploads every part. There are no receipts where the object has been published already. */
async function fill(
  planner: Planner,
  { spans, output }: Delivery,
  writeParts: (attempt: Planner, upload: Upload, parts: UploadPart[]) => Promise<string[]>,
): Promise<Filled> {
  const { scratch } = planner;
  // A failed run gives up its upload, so a run that resumes it may have to begin another.
  for (;;) {
    const [filled] = await planner.each([output], async (_, attempt) => {
      const recorded = await attempt.once('upload', (key) =>
        beginRecordedUpload(scratch, output.location, `${key}.publishing`),
      );
      const open = await scratch.store.isOpen(recorded.upload);
      if (!open) return (await scratch.has(recorded.mark)) ? recorded : undefined;
      return {
        ...recorded,
        receipts: await writeParts(attempt, recorded.upload, planParts(spans)),
      };
    });
    if (filled) return filled;
  }
}

async function publish(
  scratch: Scratch,
  { receipts, ...recorded }: Filled,
  output: Output,
): Promise<void> {
  const { store } = scratch;
  if (!receipts) return;
  // Marked beforehand, so that a crash just after publishing is not taken for an abandoned upload.
  await scratch.putJson(recorded.mark, true);
  if (!output.claim || !output.replace)
    return store.completeUpload(recorded.upload, receipts, output.replace);
  // Replace only the version that was there before the claim was checked, so that a newer result is never lost.
  const seen = await store.head(output.location);
  await requireLastClaim(store, output);
  try {
    await store.completeUpload(recorded.upload, receipts, seen ?? false);
  } catch (error) {
    if (systemCode(error) !== 'OUTPUT_EXISTS') throw error;
    // After a conflict S3 wants a new upload. The retry that this failure brings will begin one.
    await abandon(scratch, recorded);
    throw new WriteConflict('CLOUD_FAILURE', 'Something else wrote to the output meanwhile.');
  }
}

export async function requireLastClaim(
  store: Store,
  { claim }: Pick<Output, 'claim'>,
): Promise<void> {
  const claims = claim ? await store.list(claim.slice(0, claim.lastIndexOf('/'))) : [];
  if (claims.some(({ location }) => location > (claim as string))) {
    throw new EvenkeelError(
      'SUPERSEDED',
      'A newer job for the same output has started, so this one has stopped.',
    );
  }
}

async function beginRecordedUpload(
  scratch: Scratch,
  location: string,
  mark: string,
): Promise<RecordedUpload> {
  const upload = await scratch.store.beginUpload(location, scratch.locate(mark));
  try {
    await scratch.putJson(`uploads/${crypto.randomUUID()}.json`, { upload, mark });
  } catch (error) {
    await scratch.store.abortUpload(upload);
    throw error;
  }
  return { upload, mark };
}

/** Removes what a job that has failed or been stopped had written towards its outputs. */
export async function abandonUploads(scratch: Scratch): Promise<void> {
  for (const recorded of await recordedUploads(scratch)) await abandon(scratch, recorded);
}

/** Where a job's uploads were published. Call it after `abandonUploads`, which unmarks the rest. */
export async function publishedOutputs(scratch: Scratch): Promise<string[]> {
  const locations: string[] = [];
  for (const { upload, mark } of await recordedUploads(scratch))
    if (await scratch.has(mark)) locations.push(upload.location);
  return locations;
}

/** Takes back the parts that a job had published in a folder before it failed. */
export async function withdrawParts(scratch: Scratch, folder: string): Promise<void> {
  for (const { upload, mark } of await recordedUploads(scratch)) {
    if (!upload.location.startsWith(`${folder}/`) || !(await scratch.has(mark))) continue;
    await scratch.store.remove(upload.location);
    await scratch.store.remove(scratch.locate(mark));
  }
}

async function recordedUploads(scratch: Scratch): Promise<RecordedUpload[]> {
  const names = (await scratch.list('uploads')).filter((name) => name.endsWith('.json'));
  return Promise.all(names.map((name) => scratch.getJson<RecordedUpload>(`uploads/${name}`)));
}

async function abandon(scratch: Scratch, { upload, mark }: RecordedUpload): Promise<void> {
  if (!(await scratch.store.isOpen(upload))) return;
  await scratch.store.remove(scratch.locate(mark));
  await scratch.store.abortUpload(upload);
}
