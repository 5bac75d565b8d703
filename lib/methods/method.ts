import type { DecisionNode } from '../classifiers/c45/tree.js';
import type { Sheet } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import type { Task } from '../engine/task.js';
import type { ClassCount } from '../table/classes.js';
import type { Points } from '../table/points.js';

/** The options that belong to one method, and so to one step of a chain. */
export interface StepOptions {
  ratio?: number;
  target?: [name: string, count: number][];
  overPercent?: number;
  k?: number;
  m?: number;
  version?: number;
  recall?: number;
  partitions?: number;
  evaluations?: number;
  population?: number;
  windows?: number;
  /** Whether to train the ensemble. */
  model?: boolean;
}

/** The start of every draw's key. */
export type Seed = readonly (string | number)[];

/** A way to rebalance. It says which rows stay and which are added, and knows no format. */
export interface Method {
  /** One line for --help. */
  about: string;
  /** Whether it raises classes to a target, lowers them to one, or removes what it must. */
  effect: 'raise' | 'lower' | 'clean';
  /** The options that it honours. Any other is refused, so that none is ignored. */
  options: readonly (keyof StepOptions | 'scale')[];
  /** Tasks of its own, beyond those behind the workbench. */
  tasks?: readonly Task[];
  run(bench: Workbench, options: StepOptions): Promise<void>;
  /** For a dry run: its main stage's rough cost, beyond reading and writing rows. */
  work?(shape: WorkShape, options: StepOptions): Work;
}

export interface WorkShape {
  classes: readonly ClassCount[];
  targets: readonly Target[];
  features: number;
}

export interface Work {
  stage: string;
  coreSeconds: number;
  /** How many points each of the stage's tasks has to read. */
  rowsPerTask: number;
}

/** A class that is to change, with its size now and afterwards. */
export interface Target {
  label: number;
  name: string;
  before: number;
  after: number;
}

/** For each query, its neighbours from nearest to farthest. */
export type Nearest = {
  /** In the sheet of references. */
  rank: Float64Array;
  /** Squared. */
  distance: Float64Array;
};

export type Neighbors = Nearest & { row: Float64Array; label: Uint16Array };

export interface Search {
  queries: Sheet<Points>;
  references: Sheet<Points>;
  /** At most the number of references, less one if a query can be among them. */
  k: number;
}

/** New rows for one class, each from a parent towards one of that parent's neighbours. */
export interface Addition {
  label: number;
  count: number;
  /** The class's points, taken with `donors`. */
  parents: Sheet<Points>;
  /** Without it, every row is a parent with an equal quota. */
  focus?: Focus;
  /** For each parent, ranks in `parents`. Without them, parents are copied. */
  neighbors?: Sheet<Nearest>;
}

/** A sorted list of ranks in the store. */
export interface RankSet {
  key: string;
  length: number;
}

/** Ranks, stored beside `cumulative`: the running total of their weights. */
export type Focus = RankSet;

/** Which rows of one class stay, by their ranks in it: a uniform sample, these only, or all but these. */
export type Selection = { label: number } & (
  | { count: number }
  | { only: RankSet }
  | { except: RankSet }
);

/** How an evolutionary run went for one class. Over several partitions, it is their mean. */
export interface Convergence {
  class: string;
  partitions: number;
  evaluations: number[];
  /** The best fitness after that many evaluations. */
  fitness: number[];
}

/** The share of one class's true neighbours that were found, measured on a sample. */
export interface Recall {
  class: string;
  exact: boolean;
  recall: number;
}

/** What a method has to show besides its rows. */
export interface Findings {
  convergence?: Convergence[];
  recall?: Recall[];
  trees?: DecisionNode[];
}

/** The table as one step of a job sees it. Calls follow the rules of a plan: see Planner. */
export interface Workbench {
  readonly planner: Planner;
  /** The seed and the step, to key every draw with. */
  readonly seed: Seed;
  /** The classes as they stand. A class's label is its position here. */
  readonly classes: readonly ClassCount[];
  /** Whether an earlier step has added rows. */
  readonly oversampled: boolean;
  /** For each feature, whether it holds category codes. */
  readonly categorical: readonly boolean[];
  /** For each group of classes, its rows in table order. `donors` lets them be parents. */
  points(
    groups: number[][],
    wanted?: { donors?: boolean; values?: boolean },
  ): Promise<Sheet<Points>[]>;
  /** Exact neighbours. A row is never its own. */
  neighbors(searches: Search[]): Promise<Sheet<Neighbors>[]>;
  add(additions: Addition[]): Promise<void>;
  keep(selections: Selection[]): Promise<void>;
  record(findings: Findings): void;
  /** Plans independent branches, which may read the table but not change it. */
  each<Item, T>(
    items: readonly Item[],
    branch: (bench: Workbench, item: Item, index: number) => Promise<T>,
  ): Promise<T[]>;
}
