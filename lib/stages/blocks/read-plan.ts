import { outputFormatFor } from '../../formats/output-format.js';
import type { Source } from '../../formats/source.js';
import { chooseLabel, type LabelChoice } from '../../table/column-names.js';

/** What a job must read of its input. It is decided once, before the input is opened. */
export interface ReadPlan {
  /**
   * What it must know of the columns besides the label, if the rows keep their format: nothing,
   * which of them are features, or their values' types and ranges too.
   */
  depth: 'labels' | 'roles' | 'values';
  /** What it learns from a sample of the values. */
  learn: 'nothing' | 'roles' | 'patterns';
  /** Whether it measures distances, which outliers and conflicting rows spoil. */
  distances: boolean;
  /** Whether it only drops rows, so that it holds little for each until it writes those that stay. */
  dropsOnly: boolean;
  /** Whether all of its work can be done on sparse rows. */
  sparse: boolean;
  /** Whether it reads the rows' weights and offsets, if they have any. */
  weights: boolean;
  /** The columns that the sampling options name. Some are no features for that. */
  named?: { option: string; name: string; isFeature: boolean }[];
  /** The rows that are resampled. */
  only?: { column: string; value: string };
  /** A saved sampler's classes. The rows need not have them all, and their other columns are not described. */
  classes?: string[];
  /** The table has no label column. */
  unlabelled?: boolean;
  /** The output's location, which picks its format. */
  output?: string;
}

/** Whether the rows go into the format that they come from. Without an output they stay Arrow. */
function keepsFormat({ output = '.arrows' }: ReadPlan, source: Source): boolean {
  const { format, passthrough } = outputFormatFor(output, source);
  return source.kind === 'text' ? passthrough : format === source.format;
}

/** Converting needs every column's type, whatever the method needs. */
export function depthFor(plan: ReadPlan, source: Source): ReadPlan['depth'] {
  return plan.depth !== 'values' && keepsFormat(plan, source) ? plan.depth : 'values';
}

/** A column that holds weights, groups or scores is never guessed to be the label. */
export function labelFor(
  source: Source,
  { label, weightColumn }: { label?: string; weightColumn?: string },
  { named = [], unlabelled }: ReadPlan,
): LabelChoice {
  if (unlabelled) return { column: -1, basis: 'option' };
  const notLabels = [
    ...(weightColumn === undefined ? [] : [{ option: 'weightColumn', name: weightColumn }]),
    ...named.filter(({ isFeature }) => !isFeature),
  ];
  const names = source.columns.map(({ name }) => name);
  return chooseLabel(names, label, source, notLabels);
}
