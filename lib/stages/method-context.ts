import type { Sheet } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import type {
  Addition,
  Neighbors,
  Search,
  Seed,
  Selection,
  Workbench,
} from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import type { ClassCount } from '../table/classes.js';
import type { Axis, Points } from '../table/points.js';
import { findNeighbors } from './neighbors.js';
import { select } from './select.js';
import { splitClasses } from './split.js';
import { synthesize } from './synthesize.js';
import { classCounts, type Table } from './table.js';

/** Gives a method the stages, and follows what it does to the table. */
export class TableWorkbench implements Workbench {
  readonly categorical: readonly boolean[];
  readonly findings: StepDetails = {};

  constructor(
    readonly planner: Planner,
    public table: Table,
    private readonly axes: Axis[],
    readonly seed: Seed,
  ) {
    this.categorical = axes.map(({ categorical }) => categorical);
  }

  get oversampled(): boolean {
    return this.table.blocks.some(({ lineage }) => lineage);
  }

  get classes(): ClassCount[] {
    return classCounts(this.table);
  }

  points(groups: number[][], { donors = false, values = true } = {}): Promise<Sheet<Points>[]> {
    if (values && this.axes.length === 0 && groups.length > 0) {
      throw new EvenkeelError(
        'NO_FEATURES',
        'Every column but the label is ignored, so there is no distance between rows. Name features with --numeric or --categorical, or use --method ros or rus.',
      );
    }
    return splitClasses(this.planner, this.table, values ? this.axes : [], groups, donors);
  }

  neighbors(searches: Search[]): Promise<Sheet<Neighbors>[]> {
    return findNeighbors(this.planner, searches, this.categorical);
  }

  record(findings: StepDetails): void {
    Object.assign(this.findings, findings);
  }

  each<Item, T>(
    items: readonly Item[],
    branch: (bench: Workbench, item: Item, index: number) => Promise<T>,
  ): Promise<T[]> {
    return this.planner.each(items, (item, planner, index) =>
      branch(new TableWorkbench(planner, this.table, this.axes, this.seed), item, index),
    );
  }

  async add(additions: Addition[]): Promise<void> {
    this.table = await synthesize(this.planner, this.table, additions, this.seed);
  }

  async keep(selections: Selection[]): Promise<void> {
    this.table = await select(this.planner, this.table, selections, this.seed);
  }
}
