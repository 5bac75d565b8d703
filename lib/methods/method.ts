import type { Task } from '../engine/task.js';
import type { ClassCount } from '../table/classes.js';
import type { MethodContext } from './context.js';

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
  run(context: MethodContext, options: StepOptions): Promise<void>;
  /** For a dry run: its main stage's rough cost, beyond reading and writing rows. */
  work?(shape: WorkShape, options: StepOptions): Work;
}

export interface WorkShape {
  classes: readonly ClassCount[];
  targets: readonly ClassTarget[];
  features: number;
}

export interface Work {
  stage: string;
  coreSeconds: number;
  /** How many points each of the stage's tasks has to read. */
  rowsPerTask: number;
}

/** A class that is to change, with its size now and afterwards. */
export interface ClassTarget {
  label: number;
  name: string;
  before: number;
  after: number;
}
