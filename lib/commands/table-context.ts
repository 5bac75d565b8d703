import type { ChunkedArrays } from '../engine/chunked-arrays.js';
import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import { sum } from '../math/statistics.js';
import type {
  MethodContext,
  Search,
  Seed,
  Selection,
  Synthesis,
  WeightedSample,
} from '../methods/context.js';
import type { StepDetails } from '../methods/details.js';
import type { Neighbors } from '../neighbors/search.js';
import { keepSample } from '../sampling/apply/keep.js';
import { partByKey, partOf } from '../sampling/fit/part.js';
import type { ScoredRows, Scoring } from '../sampling/priority.js';
import { scoreRows } from '../sampling/score/score-rows.js';
import { unitColumnsOf } from '../sampling/score/units.js';
import type { Block } from '../stages/blocks/table.js';
import { classCounts, classSizes, keptRows, type Table } from '../stages/blocks/table.js';
import { classWeightTotals, withTotalsOf } from '../stages/blocks/weights.js';
import { drawSample } from '../stages/profile/draw.js';
import { findNeighbors } from '../stages/resample/neighbors.js';
import { pointsOfClasses } from '../stages/resample/points.js';
import { select } from '../stages/resample/select.js';
import { synthesize } from '../stages/resample/synthesis/index.js';
import type { ClassCount } from '../table/classes.js';
import { findColumn } from '../table/column-names.js';
import type { Axis, DrawnRows, Points } from '../table/points.js';
import { learnerFeaturesOf } from '../table/schema.js';

/** Gives a method the stages, and follows what it does to the table. */
export class TableContext implements MethodContext {
  readonly categorical: readonly boolean[];
  readonly sparse: boolean;
  readonly details: StepDetails = {};
  private scoredBlocks?: Block[];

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
    if (values && groups.length > 0) this.requireFeatures('there is no distance between rows');
    return pointsOfClasses(this.planner, this.table, values ? this.axes : [], groups, sourceRows);
  }

  get learnerCategorical(): boolean[] {
    return learnerFeaturesOf(this.table.schema).map(({ categorical }) => categorical);
  }

  get classTotals(): number[] {
    return classWeightTotals(this.table);
  }

  get unlabelled(): number {
    return sum(this.table.blocks.map(keptRows)) - sum(classSizes(this.table));
  }

  async part(share: number): Promise<MethodContext> {
    if (share >= 1) return this;
    const { planner, table, axes, seed } = this;
    return new TableContext(planner, await partOf(planner, table, share, seed), axes, seed);
  }

  async sample(
    limits: readonly number[],
    { column, key }: { column?: string; key?: string[] } = {},
  ): Promise<ChunkedArrays<DrawnRows>> {
    const { planner, table, seed } = this;
    const { schema } = table;
    const names = schema.columns.map(({ name }) => name);
    const features =
      column === undefined
        ? learnerFeaturesOf(schema)
        : [{ column: findColumn(names, column, '--scores'), categorical: false }];
    if (features.length === 0) this.requireFeatures('there is nothing to learn from');
    if (!key) return drawSample(planner, table, features, limits, seed);
    const columns = unitColumnsOf(table.source, { units: { key } });
    const part = await partByKey(planner, table, limits, columns, seed);
    // A key that repeats much can bring far too many rows.
    const most = limits.map((rows) => 2 * rows);
    return drawSample(planner, part, features, most, seed, { columns });
  }

  async score(scoring: Scoring): Promise<ScoredRows> {
    const { blocks, ...scored } = await scoreRows(this.planner, this.table, scoring);
    this.scoredBlocks = blocks;
    return scored;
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

  /** Its weights are unbiased as they are, so they are not rescaled. */
  async keepSample(sample: WeightedSample): Promise<void> {
    const blocks = this.scoredBlocks ?? this.table.blocks;
    this.scoredBlocks = undefined;
    this.table = await keepSample(this.planner, { ...this.table, blocks }, sample);
  }

  addOffsets(byClass: readonly number[]): void {
    const { classOffsets = [] } = this.table;
    this.table = {
      ...this.table,
      classOffsets: byClass.map((offset, label) => offset + (classOffsets[label] ?? 0)),
    };
  }

  private requireFeatures(consequence: string): void {
    if (this.axes.length > 0) return;
    throw new EvenkeelError(
      'NO_FEATURES',
      `Every column but the label is ignored, so ${consequence}. Name features with --numeric or --categorical, or use --method ros or rus.`,
    );
  }
}
