// How long a stage takes on AWS. These figures are assumed or documented; none was measured there.
import type { StageForecast } from '../../engine/forecast-planner.js';
import { READS_AT_ONCE } from '../../engine/replay.js';
import { sum } from '../../math/statistics.js';
import {
  type Deployment,
  INLINE_LANES,
  INVOKING_PAYS_SECONDS,
  LANE_SECONDS,
} from '../deployment.js';

/** A function with less memory has less than a core, and a task cannot use more than one. */
const MEGABYTES_PER_CORE = 1769;
/** A function's 625 Mbit/s. */
const NETWORK_BYTES_PER_SECOND = 78e6;
const REQUEST_SECONDS = 0.03;
const CALL_SECONDS = 0.05;
const COLD_START_SECONDS = 0.5;
/** How fast a distributed Map starts its lanes. */
const CHILDREN_PER_SECOND = 100;
const KEYS_PER_LISTING = 1000;
/** The requests for our own records that come one after another. */
const ROUND_TRIPS = { task: 3, lane: 2, round: 20, job: 60 };

/** Beside its stages. The trigger, Advance and the lanes each start cold once. */
export const JOB_SECONDS = 3 * COLD_START_SECONDS + ROUND_TRIPS.job * REQUEST_SECONDS;

export type Stack = Pick<Deployment, 'concurrency' | 'memoryMb'>;

export interface StageTime {
  seconds: number;
  /** Of all its functions, added up. */
  billedSeconds: number;
  /** Of those, the tasks' own. */
  busySeconds: number;
  rounds: number;
  /** In each round. */
  lanes: number;
  /** The functions that those run on, each with a cache to fill. */
  workers: number;
  evaluatorCalls: number;
}

export function stageTime(stage: StageForecast, { concurrency, memoryMb }: Stack): StageTime {
  const slowness = Math.max(1, MEGABYTES_PER_CORE / memoryMb);
  const busy =
    slowness * stage.coreSeconds +
    storeSeconds(stage.bytesMoved, stage.roundTrips + stage.tasks * ROUND_TRIPS.task);
  const longest = slowness * stage.largestSeconds + longestWait(stage);
  const atOnce = Math.ceil(stage.tasks / stage.rounds);
  const lanes = Math.min(atOnce, Math.max(INLINE_LANES, concurrency));
  const waves = stage.rounds * Math.ceil(atOnce / concurrency);

  const handOuts = sum(
    stage.handOuts.map(({ count, seconds }) => (seconds < INVOKING_PAYS_SECONDS ? 0 : count)),
  );
  const evaluators = handOuts > 0 ? Math.max(1, concurrency - 1) : 0;
  const working = evaluators
    ? busy / evaluators + handOuts * CALL_SECONDS
    : Math.max((waves * busy) / stage.tasks, longest);
  const rounds = Math.max(
    stage.rounds,
    Math.ceil((evaluators ? working : busy / lanes) / LANE_SECONDS),
  );

  const filling = storeSeconds(stage.bytesBroadcast, ROUND_TRIPS.lane);
  const distributed = concurrency > INLINE_LANES;
  // A short lane ends before the last have started, and leaves its function to one of them.
  const overlapping = CHILDREN_PER_SECOND * (filling + busy / rounds / lanes + COLD_START_SECONDS);
  const workers = Math.ceil(Math.min(lanes, concurrency, distributed ? overlapping : Infinity));
  const starting =
    filling +
    Math.ceil(lanes / concurrency) * CALL_SECONDS +
    (distributed ? lanes / CHILDREN_PER_SECOND : 0);
  // Advance lists the results after each round, and reads them when all are there.
  const advancing =
    rounds * (CALL_SECONDS + REQUEST_SECONDS * (ROUND_TRIPS.round + atOnce / KEYS_PER_LISTING)) +
    (REQUEST_SECONDS * stage.tasks) / READS_AT_ONCE;
  return {
    seconds: working + rounds * starting + advancing,
    // A driver is billed while it waits.
    billedSeconds: busy + (evaluators ? working : 0) + rounds * workers * filling + advancing,
    busySeconds: busy,
    rounds,
    lanes,
    workers,
    evaluatorCalls: handOuts * evaluators,
  };
}

/** The most seconds that one of a stage's tasks waits for S3. */
export function longestWait({ largestBytes, largestRoundTrips }: StageForecast): number {
  return storeSeconds(largestBytes, largestRoundTrips + ROUND_TRIPS.task);
}

function storeSeconds(bytes: number, roundTrips: number): number {
  return bytes / NETWORK_BYTES_PER_SECOND + roundTrips * REQUEST_SECONDS;
}
