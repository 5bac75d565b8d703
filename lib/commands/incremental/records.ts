// What an output knows of its partitions. A record is an empty object whose name says it all, so one listing reads them:
// _evenkeel/partitions/PARTITION/TIME-DIGEST.STATE[_HEALTH]. TIME is when a job saw the input, and the latest record counts.

import pMap from 'p-map';
import { EvenkeelError, systemCode } from '../../errors.js';
import { requireLastClaim } from '../../stages/output/assemble.js';
import { pathWithin } from '../../store/paths.js';
import type { Store } from '../../store/store.js';
import { printable, quoted } from '../../wording.js';
import { digestOf, type Partition } from './partitions.js';

export const OWN_FOLDER = '_evenkeel';
const SAMPLER = /^_evenkeel\/sampler-(\d+)\.json$/;
const RECORD = /^_evenkeel\/partitions\/(\w+)\/(\d+)-(\w+)\.([a-z]+)(?:_([\d.]*)_([\d.]*))?$/;
const PART = /(^|\/)part-\w+-evenkeel\.parquet$/;
const AT_ONCE = 16;

/** `writing` is a job's claim. It sorts after the two that follow it, so that a job is never overtaken by itself. */
type State = 'writing' | 'sampled' | 'empty';

/** How the sampler fared on a partition. Each is absent where its rows are too few to tell. */
export interface Health {
  rocAuc?: number;
  /** The rows kept ÷ those expected. */
  keptRatio?: number;
}

export interface OutputState {
  /** The number of the latest sampler, or 0. */
  sampler: number;
  /** The paths of its Parquet files. */
  parts: string[];
  isCurrent(partition: Partition): boolean;
  healthOf(partition: Partition): (Health & { seenAt: number }) | undefined;
}

export async function lookAtOutput(
  store: Store,
  folder: string,
  name: string,
): Promise<OutputState> {
  const paths = (await store.list(folder)).map(({ location }) => pathWithin(folder, location));
  const sampler = paths.reduce(
    (most, path) => Math.max(most, Number(SAMPLER.exec(path)?.[1] ?? 0)),
    0,
  );
  const foreign = paths.find((path) => path !== '' && !path.startsWith(`${OWN_FOLDER}/`));
  if (sampler === 0 && foreign)
    throw new EvenkeelError(
      'BAD_OUTPUT',
      `${printable(name)} holds ${quoted(foreign)}, and no sampler. Choose a new or an empty folder.`,
    );
  const parts = new Set(paths.filter((path) => PART.test(path)));
  const latest = new Map<string, Health & { seenAt: number; version: string }>();
  for (const path of paths) {
    const [, id, time, digest, state, ...figures] = RECORD.exec(path) ?? [];
    const [rocAuc, keptRatio] = figures.map((figure) => (figure ? Number(figure) : undefined));
    if (id)
      latest.set(id, { seenAt: Number(time), version: `${digest}.${state}`, rocAuc, keptRatio });
  }
  return {
    sampler,
    parts: [...parts],
    isCurrent: ({ path, digest }) =>
      latest.get(digestOf(path))?.version === `${digest}.${parts.has(path) ? 'sampled' : 'empty'}`,
    healthOf: ({ path }) => latest.get(digestOf(path)),
  };
}

export function samplerLocation(folder: string, number: number): string {
  return `${folder}/${OWN_FOLDER}/sampler-${String(number).padStart(5, '0')}.json`;
}

type Recorded = Pick<Partition, 'path' | 'digest'>;

/** One job's records in an output. */
export class Records {
  constructor(
    private readonly store: Store,
    readonly folder: string,
    private readonly seenAt: number,
  ) {}

  claimOn(partition: Recorded): string {
    return this.locate(partition, 'writing');
  }

  async claim(partition: Recorded): Promise<void> {
    await this.store.put(this.claimOn(partition), new Uint8Array(0));
  }

  /** Runs `write` unless a job that has seen the input later is at this partition, and says whether it did. */
  async unlessOvertaken(partition: Recorded, write: () => Promise<void>): Promise<boolean> {
    try {
      await requireLastClaim(this.store, { claim: this.claimOn(partition) });
      await write();
      return true;
    } catch (error) {
      if (systemCode(error) === 'SUPERSEDED') return false;
      throw error;
    }
  }

  /** Records the state of each partition that has one, and removes the earlier records and this job's claim. */
  async finish(
    partitions: readonly (Recorded & { state?: State; health?: Health })[],
  ): Promise<void> {
    const { store } = this;
    const finishOne = async ({
      state,
      health,
      ...partition
    }: (typeof partitions)[number]): Promise<void> => {
      const [claim, record] = [
        this.claimOn(partition),
        state && this.locate(partition, state) + suffixOf(health),
      ];
      if (record) await store.put(record, new Uint8Array(0));
      const folder = claim.slice(0, claim.lastIndexOf('/'));
      for (const { location } of record ? await store.list(folder) : [])
        if (`${folder}/${pathWithin(folder, location)}` < (record as string))
          await store.remove(location);
      await store.remove(claim);
    };
    await pMap(partitions, finishOne, { concurrency: AT_ONCE });
  }

  private locate({ path, digest }: Recorded, state: State): string {
    return `${this.folder}/${OWN_FOLDER}/partitions/${digestOf(path)}/${this.seenAt}-${digest}.${state}`;
  }
}

function suffixOf(health?: Health): string {
  return health
    ? [health.rocAuc, health.keptRatio].map((figure) => `_${figure?.toFixed(3) ?? ''}`).join('')
    : '';
}
