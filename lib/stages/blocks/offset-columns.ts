import { log } from '../../kernels/math-kernel.js';
import { sum } from '../../math/statistics.js';
import { OFFSET_COLUMN } from '../../table/column-names.js';

/** A column of offsets: those of one class, less those of another if there are only two. */
export interface OffsetColumn {
  name: string;
  label: number;
  against?: number;
  /** What a model's score starts from, besides the offset: the class's log-odds, or the logarithm of its share. */
  baseLogit: number;
}

/**
 * `totals` says how many rows each class stands for. Of two classes an offset speaks of the rarer,
 * which in a table that `isSample` need not be the one with fewer rows.
 */
export function offsetColumns(
  classes: readonly string[],
  totals: readonly number[],
  isSample = false,
): OffsetColumn[] {
  const rare = isSample && totals[0] < totals[1] ? 0 : 1;
  if (classes.length === 2)
    return [
      {
        name: OFFSET_COLUMN,
        label: rare,
        against: 1 - rare,
        baseLogit: log(totals[rare] / totals[1 - rare]),
      },
    ];
  return classes.map((name, label) => ({
    name: `${OFFSET_COLUMN}_${name}`,
    label,
    baseLogit: log(totals[label] / sum(totals)),
  }));
}

/**
 * The columns as LightGBM reads them beside a LIBSVM file: in the order of the labels, or of two
 * classes for the higher one. Classes that are `worded` get their labels in sorted order.
 */
export function inOrderOfLabels(
  columns: readonly OffsetColumn[],
  classes: readonly string[],
  worded: boolean,
): OffsetColumn[] {
  const compare = (a: number, b: number): number =>
    worded ? (classes[a] < classes[b] ? -1 : 1) : Number(classes[a]) - Number(classes[b]);
  const [{ name, label, against, baseLogit }] = columns;
  if (against !== undefined && compare(label, against) < 0)
    return [{ name, label: against, against: label, baseLogit: -baseLogit }];
  return columns.toSorted((a, b) => compare(a.label, b.label));
}

/** From rows that have an offset for each class in turn. */
export function offsetValues(
  { label, against }: OffsetColumn,
  offsets: Float64Array,
  rows: number,
): Float64Array {
  const classes = offsets.length / rows;
  return new Float64Array(rows).map(
    (_, row) =>
      offsets[row * classes + label] -
      (against === undefined ? 0 : offsets[row * classes + against]),
  );
}

/** As a summary has it. */
export function baseLogitOf(
  classes: readonly string[],
  columns?: readonly OffsetColumn[],
): { baseLogit?: number | Record<string, number>; offsetClass?: string } {
  if (!columns) return {};
  if (columns.length === 1)
    return { baseLogit: columns[0].baseLogit, offsetClass: classes[columns[0].label] };
  return {
    baseLogit: Object.fromEntries(
      columns.map(({ label, baseLogit }) => [classes[label], baseLogit]),
    ),
  };
}
