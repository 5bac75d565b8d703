import type { ChunkedArrays } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import type {
  MethodContext,
  SampleRequest,
  Search,
  Seed,
  Selection,
  Synthesis,
} from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import type { Neighbors } from '../neighbors/search.js';
import { sampleTable } from '../sampling/index.js';
import { unlabelledRows } from '../sampling/population.js';
import { classCounts, type Table } from '../stages/blocks/table.js';
import { withTotalsOf } from '../stages/blocks/weights.js';
import { findNeighbors } from '../stages/resample/neighbors.js';
import { pointsOfClasses } from '../stages/resample/points.js';
import { select } from '../stages/resample/select.js';
import { synthesize } from '../stages/resample/synthesis/index.js';
import type { ClassCount } from '../table/classes.js';
import { noFeatures } from '../table/column-names.js';
import type { Axis, Points } from '../table/points.js';

/** Gives a method the stages, and follows what it does to the table. */
export class TableContext implements MethodContext {
  readonly categorical: readonly boolean[];
  readonly sparse: boolean;
  readonly details: StepDetails = {};

  constructor(
    readonly planner: Planner,
    public table: Table,
    private readonly axes: Axis[],
    readonly seed: Seed,
  ) {
    this.sparse = axes[0]?.sparse !== undefined;
    this.categorical = axes.flatMap(({ categorical, sparse }) =>
      new Array<boolean>(sparse?.width ?? 1).fill(categorical),
    );
  }

  get oversampled(): boolean {
    return this.table.blocks.some(({ provenanceKey }) => provenanceKey);
  }

  get classes(): ClassCount[] {
    return classCounts(this.table);
  }

  canInterpolate(faithful: boolean): boolean {
    const { columns } = this.table.schema;
    if (this.sparse) return !faithful || columns[1].numbers?.min !== columns[1].numbers?.max;
    return this.axes.some(
      ({ column, categorical }) => !categorical && !(faithful && columns[column].pattern?.levels),
    );
  }

  points(
    groups: number[][],
    { sourceRows = false, values = true } = {},
  ): Promise<ChunkedArrays<Points>[]> {
    if (values && groups.length > 0 && this.axes.length === 0)
      throw noFeatures('there is no distance between rows');
    return pointsOfClasses(this.planner, this.table, values ? this.axes : [], groups, sourceRows);
  }

  get unlabelled(): number {
    return unlabelledRows(this.table);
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
      await synthesize(this.planner, this.table, this.axes, syntheses, this.seed),
    );
  }

  async keep(selections: Selection[]): Promise<void> {
    this.table = withTotalsOf(
      this.table,
      await select(this.planner, this.table, selections, this.seed),
    );
  }

  async keepSample(request: SampleRequest): Promise<void> {
    const { table, ...details } = await sampleTable(this, request);
    this.table = table;
    this.record(details);
  }

  addOffsets(byClass: readonly number[]): void {
    const { classOffsets = [] } = this.table;
    this.table = {
      ...this.table,
      classOffsets: byClass.map((offset, label) => offset + (classOffsets[label] ?? 0)),
    };
  }
}
