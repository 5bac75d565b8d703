import type { ChunkedArrays } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import type {
  MethodContext,
  Neighbors,
  Search,
  Seed,
  Selection,
  Synthesis,
} from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import type { ClassCount } from '../table/classes.js';
import type { Axis, Points } from '../table/points.js';
import { findNeighbors } from './neighbors.js';
import { select } from './select.js';
import { splitClasses } from './split.js';
import { synthesize } from './synthesize.js';
import { classCounts, type Table } from './table.js';
import { withTotalsOf } from './weights.js';

/** Gives a method the stages, and follows what it does to the table. */
export class TableContext implements MethodContext {
  readonly categorical: readonly boolean[];
  readonly details: StepDetails = {};

  constructor(
    readonly planner: Planner,
    public table: Table,
    private readonly axes: Axis[],
    readonly seed: Seed,
  ) {
    this.categorical = axes.map(({ categorical }) => categorical);
  }

  get oversampled(): boolean {
    return this.table.blocks.some(({ provenanceKey }) => provenanceKey);
  }

  get classes(): ClassCount[] {
    return classCounts(this.table);
  }

  points(
    groups: number[][],
    { sourceRows = false, values = true } = {},
  ): Promise<ChunkedArrays<Points>[]> {
    if (values && this.axes.length === 0 && groups.length > 0) {
      throw new EvenkeelError(
        'NO_FEATURES',
        'Every column but the label is ignored, so there is no distance between rows. Name features with --numeric or --categorical, or use --method ros or rus.',
      );
    }
    return splitClasses(this.planner, this.table, values ? this.axes : [], groups, sourceRows);
  }

  neighbors(searches: Search[]): Promise<ChunkedArrays<Neighbors>[]> {
    return findNeighbors(this.planner, searches, this.categorical);
  }

  record(details: StepDetails): void {
    Object.assign(this.details, details);
  }

  each<Item, T>(
    items: readonly Item[],
    branch: (context: MethodContext, item: Item, index: number) => Promise<T>,
  ): Promise<T[]> {
    return this.planner.each(items, (item, planner, index) =>
      branch(new TableContext(planner, this.table, this.axes, this.seed), item, index),
    );
  }

  async add(syntheses: Synthesis[]): Promise<void> {
    this.table = withTotalsOf(
      this.table,
      await synthesize(this.planner, this.table, syntheses, this.seed),
    );
  }

  async keep(selections: Selection[]): Promise<void> {
    this.table = withTotalsOf(
      this.table,
      await select(this.planner, this.table, selections, this.seed),
    );
  }
}
