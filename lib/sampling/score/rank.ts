import { greatestFloor } from '../../methods/units.js';
import type { Candidates } from '../priority.js';
import { priorities } from '../priority.js';
import type { PriorityRule } from '../sampler.js';
import { StrataTops } from './strata.js';

/** Some `rows` of a block that starts at `firstRow`. `labels` are the whole block's. */
interface Rows {
  firstRow: number;
  rows: Int32Array;
  labels: Uint16Array;
  unit?: Float64Array;
  stratum?: Float64Array;
  /** The places of the only rows that may be candidates. By default, all. */
  likely?: Int32Array;
}

/** The places in `rows` of the candidates: those that reach their class's least priority, or lead their stratum. */
export function rank(
  {
    seed,
    minPriorities,
    uniformShares,
    units = {},
  }: PriorityRule & { minPriorities: number[]; uniformShares?: number[] },
  importanceOf: (at: number, label: number) => number,
  { firstRow, rows, labels, unit, stratum, likely }: Rows,
): Omit<Candidates, 'importance'> & { places: Int32Array } {
  const [priorityOf, least] = [priorities(seed), Float64Array.from(minPriorities)];
  const unitAt = (at: number): number => (unit ? unit[at] : firstRow + rows[at]);
  const tops = new StrataTops(minPriorities.length, greatestFloor(units));
  let found: { at: number; priority: number; cell: number }[] = [];
  for (let next = 0; next < (likely ?? rows).length; next++) {
    const at = likely ? likely[next] : next;
    const label = labels[rows[at]];
    const importance = importanceOf(at, label);
    // A draw below the uniform share gives a priority above this.
    const needed = uniformShares
      ? Math.min(least[label], importance / uniformShares[label])
      : least[label];
    const priority = priorityOf(unitAt(at), importance, stratum ? 0 : needed);
    const cell = stratum ? tops.add(stratum[at], label, priority, unitAt(at), 1) : -1;
    if (priority >= needed || (stratum && priority >= tops.entryPriorities[cell]))
      found.push({ at, priority, cell });
  }
  // Later rows have overtaken some that led.
  if (stratum)
    found = found.filter(
      ({ priority, cell }) =>
        priority >= Math.min(tops.entryPriorities[cell], least[cell % least.length]),
    );
  const places = Int32Array.from(found, ({ at }) => at);
  return {
    places,
    row: Float64Array.from(places, (at) => firstRow + rows[at]),
    label: Uint16Array.from(places, (at) => labels[rows[at]]),
    priority: Float64Array.from(found, ({ priority }) => priority),
    ...((unit || stratum) && { unit: Float64Array.from(places, unitAt) }),
    ...(stratum && {
      stratum: Float64Array.from(places, (at) => stratum[at]),
      // A cell's first candidate takes the count of all its rows.
      tally: Float64Array.from(found, ({ cell }) => {
        const count = tops.tallies[cell];
        tops.tallies[cell] = 0;
        return count;
      }),
    }),
  };
}
