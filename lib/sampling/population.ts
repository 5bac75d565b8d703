import type { Planner } from '../engine/planner.js';
import { sum } from '../math/statistics.js';
import type { Seed } from '../methods/context.js';
import { classSizes, keptRows, type Table } from '../stages/blocks/table.js';

/** The table that a sample is drawn from, with the planner and the seed of the step that draws it. */
export interface Population {
  planner: Planner;
  table: Table;
  seed: Seed;
}

/** The rows without a label or outside --only, which pass through every method. */
export function unlabelledRows(table: Table): number {
  return sum(table.blocks.map(keptRows)) - sum(classSizes(table));
}
