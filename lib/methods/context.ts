import type { ChunkedArrays } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import type { NeighborRanks, Neighbors } from '../neighbors/search.js';
import type { Arrays } from '../store/arrays.js';
import type { ClassCount } from '../table/classes.js';
import type { Points } from '../table/points.js';
import type { StepDetails } from './details.js';
import type { Units } from './units.js';

/** The table as one step of a job sees it. Calls follow the rules of a plan: see Planner. */
export interface MethodContext {
  readonly planner: Planner;
  /** The seed and the step, to key every draw with. */
  readonly seed: Seed;
  /** The classes as they stand. A class's label is its position here. */
  readonly classes: readonly ClassCount[];
  /** Whether an earlier step has added rows. */
  readonly oversampled: boolean;
  /** Whether points are sparse. `categorical` then only has their mean size. */
  readonly sparse: boolean;
  /** For each feature, whether it holds category codes. */
  readonly categorical: readonly boolean[];
  /** Whether any feature can take a value between two rows' own, plainly or faithfully. */
  canInterpolate(faithful: boolean): boolean;
  /** For each group of classes, its rows in table order. With `sourceRows` their bytes are kept too, so that they can be parents. */
  points(
    groups: number[][],
    wanted?: { sourceRows?: boolean; values?: boolean },
  ): Promise<ChunkedArrays<Points>[]>;
  /** The rows without a label or outside --only, which pass through every method. */
  readonly unlabelled: number;
  /** Exact neighbours. A row is never its own. */
  neighbors(searches: Search[]): Promise<ChunkedArrays<Neighbors>[]>;
  add(syntheses: Synthesis[]): Promise<void>;
  keep(selections: Selection[]): Promise<void>;
  /** Keeps a sample by priority, with weights: see lib/sampling. */
  keepSample(request: SampleRequest): Promise<void>;
  /** Notes for each class the logarithm of the one chance with which its rows were kept. */
  addOffsets(byClass: readonly number[]): void;
  record(findings: StepDetails): void;
  /** Plans independent branches, which may read the table but not change it. */
  each<Item, T>(
    items: readonly Item[],
    branch: (context: MethodContext, item: Item, index: number) => Promise<T>,
  ): Promise<T[]>;
}

/** The start of every draw's key. */
export type Seed = readonly (string | number)[];

export interface Search {
  queries: ChunkedArrays<Points>;
  references: ChunkedArrays<Points>;
  /** At most the number of references, less one if a query can be among them. */
  k: number;
}

/** New rows for one class, each from a parent towards one of that parent's neighbours. */
export interface Synthesis {
  label: number;
  count: number;
  /** The class's points, taken with `sourceRows`. */
  parents: ChunkedArrays<Points>;
  /** Without it, every row is a parent with an equal quota. */
  weightedParents?: WeightedRanks;
  /** Whether the new cells keep to what was learned of the columns. */
  faithful?: boolean;
  /** For each parent, ranks in `parents`. Without them, parents are copied. */
  neighbors?: ChunkedArrays<NeighborRanks>;
  /** The length of those lists. */
  k?: number;
  /** Where neighbours were sought among just some of `parents`: those, which the lists then count in. */
  among?: RankList | WeightedRanks;
  /** Whether `parents` holds other classes too. A new row goes at most halfway towards one of those. */
  mixed?: boolean;
  move?: Move;
}

/** Where a new row's numbers go, if not between two rows. They keep within the range of their class. */
export type Move =
  /** Away from the neighbour, by up to this share of its distance. */
  | { outStep: number }
  /** By Gaussian noise, of this many of the class's standard deviations. */
  | { noise: number }
  /** To a point for each of `weightedParents`. */
  | { onto: ChunkedArrays<Pick<Points, 'values'>> };

/** A sorted list of ranks in the store. */
export interface RankSet {
  key: string;
  length: number;
}

/** The same in chunks, for a list that may grow with the table. Chunk i holds no rank below `bounds[i]`. */
export type RankList<More extends Arrays = Record<never, never>> = ChunkedArrays<
  { rank: Float64Array } & More
> & { bounds: number[] };

/** Ranks, each with the running total of the weights within its chunk. `before` holds each chunk's own start, and then the total. */
export type WeightedRanks = ChunkedArrays<{ rank: Float64Array; cumulative: Float64Array }> & {
  before: number[];
};

export interface SampleRequest extends Units {
  /** Each class's count, or the share of the average precision that the smallest sample must keep. */
  size: { counts: number[] } | { quality: number };
  /** Whether a model says which rows matter: the user's own, with `scores`, or else the pilots. */
  guided: boolean;
  scores?: string;
  offsets: boolean;
  maxRows?: number;
}

/** Which rows of one class stay, by their ranks in it: a uniform sample, these only, all but these, or all from this on. */
export type Selection = { label: number } & (
  | { count: number }
  | { only: RankSet | RankList }
  | { except: RankSet | RankList }
  | { from: number }
);
