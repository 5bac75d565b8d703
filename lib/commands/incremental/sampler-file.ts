// _evenkeel/sampler-N.json. Every later release must open it, and draw the same rows with it.

import * as z from 'zod/mini';
import { EvenkeelError, systemCode } from '../../errors.js';
import type { SavedSampler } from '../../sampling/saved/index.js';
import type { OffsetColumn } from '../../stages/blocks/offset-columns.js';
import { transfer } from '../../store/parts.js';
import { parseJson, type Scratch } from '../../store/scratch.js';
import type { ObjectInfo, Store } from '../../store/store.js';
import type { SampleDescription } from '../../table/sample-description.js';
import type { Column } from '../../table/schema.js';
import { printable } from '../../wording.js';
import { digestOf } from './partitions.js';

const SAMPLER_FORMAT_VERSION = 1;

export interface SamplerFile extends SavedSampler {
  options: Record<string, unknown>;
  /** The keys of the output's folders. */
  partitionedBy: string[];
  columns: Pick<Column, 'name' | 'storage'>[];
  offsets: OffsetColumn[];
  description: SampleDescription;
  learnedFrom: { partitions: string[]; bytes: number; rareRows: number };
}

const ENVELOPE = z.looseObject({ formatVersion: z.number(), checksum: z.optional(z.string()) });

export async function readSampler(store: Store, location: string): Promise<SamplerFile> {
  const bytes = await store.get({ location });
  const parsed = await Promise.resolve(bytes)
    .then(parseJson)
    .catch(() => undefined);
  const { formatVersion = 0, checksum, ...sampler } = ENVELOPE.safeParse(parsed).data ?? {};
  if (formatVersion > SAMPLER_FORMAT_VERSION)
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `${printable(location)} has format version ${formatVersion}, which is newer than this evenkeel. Upgrade it.`,
    );
  // Its trees go into a kernel unchecked.
  if (checksum !== digestOf(sampler))
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `${printable(location)} is damaged or has been edited. Restore it, or write to a new folder.`,
    );
  return sampler as unknown as SamplerFile;
}

/** Of jobs that learn at once, the first to get here decides for all. Says whether the stored sampler is this one. */
export async function offerSampler(
  scratch: Scratch,
  key: string,
  location: string,
  sampler: SamplerFile,
): Promise<boolean> {
  const { store } = scratch;
  const checksum = digestOf(sampler);
  await scratch.putJson(key, { formatVersion: SAMPLER_FORMAT_VERSION, checksum, ...sampler });
  const draft = (await store.head(scratch.locate(key))) as ObjectInfo;
  await transfer(store, draft, location, { replace: false }).catch((error) => {
    if (systemCode(error) !== 'OUTPUT_EXISTS') throw error;
  });
  return digestOf(await readSampler(store, location)) === checksum;
}
