import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { CodeIndex } from '../../math/code-index.js';
import { say } from '../../messages.js';
import { count } from '../../wording.js';

/** Some rows, as far as their strata's floors need them. */
export type StratifiedRows = {
  stratum: Float64Array;
  label: Uint16Array;
  priority: Float64Array;
  unit: Float64Array;
  /** They add up to the number of rows that each class has in each stratum. */
  tally: Float64Array;
};

/** For each class in each stratum, which is a cell: its rows' count, and its units of highest priority. */
export class StrataTops {
  readonly strata = new CodeIndex();
  readonly tallies: number[] = [];
  /** By cell, the last of its top priorities, or 0 while it has room. */
  readonly entryPriorities: number[] = [];
  private readonly tops: ({ priority: number; unit: number }[] | undefined)[] = [];

  /** It holds one unit more than the floor, since that one's priority is the threshold. */
  constructor(
    private readonly classes: number,
    private readonly floor: number,
  ) {}

  /** Returns the row's cell. */
  add(stratum: number, label: number, priority: number, unit: number, tally: number): number {
    const cell = this.strata.add(stratum) * this.classes + label;
    if (cell >= this.entryPriorities.length) this.addStratum();
    this.tallies[cell] += tally;
    if (priority > this.entryPriorities[cell]) this.insert(cell, priority, unit);
    return cell;
  }

  addAll({ stratum, label, priority, unit, tally }: StratifiedRows): void {
    for (let at = 0; at < label.length; at++)
      this.add(stratum[at], label[at], priority[at], unit[at], tally[at]);
  }

  /** The priority that so many of a cell's units exceed, or 0 if it has no more. */
  thresholdOf(cell: number, floor: number): number {
    return this.tops[cell]?.[floor]?.priority ?? 0;
  }

  /** Rows that stand for all that were added. */
  get rows(): StratifiedRows {
    const { classes, strata, tallies } = this;
    const rows = this.tops.flatMap((top = [], cell) =>
      top.map((each, place) => ({ ...each, cell, tally: place === 0 ? tallies[cell] : 0 })),
    );
    const { codes } = strata;
    return {
      stratum: Float64Array.from(rows, ({ cell }) => codes[Math.floor(cell / classes)]),
      label: Uint16Array.from(rows, ({ cell }) => cell % classes),
      priority: Float64Array.from(rows, ({ priority }) => priority),
      unit: Float64Array.from(rows, ({ unit }) => unit),
      tally: Float64Array.from(rows, ({ tally }) => tally),
    };
  }

  private addStratum(): void {
    const { classes, floor } = this;
    requireFewStrata(this.strata.size, classes, floor);
    for (let label = 0; label < classes; label++) {
      this.tallies.push(0);
      this.entryPriorities.push(0);
      this.tops.push(undefined);
    }
  }

  private insert(cell: number, priority: number, unit: number): void {
    const top = this.tops[cell] ?? [];
    const known = top.findIndex((each) => each.unit === unit);
    if (known >= 0 && top[known].priority >= priority) return;
    if (known >= 0) top.splice(known, 1);
    top.splice(top.findLastIndex((each) => each.priority >= priority) + 1, 0, { priority, unit });
    if (top.length > this.floor + 1) top.pop();
    this.tops[cell] = top;
    this.entryPriorities[cell] = this.thresholdOf(cell, this.floor);
  }
}

export function requireFewStrata(strata: number, classes: number, floor: number): void {
  const most = Math.min(LIMITS.strata, Math.floor(LIMITS.floorRows / classes / floor));
  if (strata > most)
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      say`{strata}: there are more than ${count(most)} strata, the limit${most < LIMITS.strata ? say` for ${count(classes)} classes with a floor of ${count(floor)}. Lower {strataFloor}, or name` : '. Name'} fewer or coarser columns. For sessions or users, use {group}.`,
    );
}
