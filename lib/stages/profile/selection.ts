import { EvenkeelError } from '../../errors.js';
import { profileFrom } from '../../formats/columnar/scan.js';
import { tooManyColumns } from '../../formats/faults.js';
import type { OpenedInput } from '../../formats/input.js';
import type { ReadOptions } from '../../formats/options.js';
import type { Source } from '../../formats/source.js';
import { LIMITS } from '../../limits.js';
import { mention, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import {
  findColumn,
  type LabelChoice,
  namedLikeIdentifier,
  ONE_LABEL,
} from '../../table/column-names.js';
import { overridesFor, type TypeOptions } from '../../table/infer.js';
import type { ColumnProfile } from '../../table/profile.js';
import { quoted } from '../../wording.js';
import { depthFor, labelFor, type ReadPlan } from '../blocks/read-plan.js';
import { isLarge } from './excerpt.js';

/** What the scan reads: a job's `ReadPlan`, fitted to the columns of an opened table. */
export interface Selection {
  label: LabelChoice;
  /** The columns that are read in every row. By default, all. */
  columns?: number[];
  /** By column, the profiles that the files' footers give. */
  known?: (ColumnProfile | undefined)[];
  /** Whether the columns' types and roles come from an excerpt. */
  excerpted?: boolean;
  /** The classes, where they are known beforehand. */
  classes?: string[];
}

export function selectionOf(
  opened: OpenedInput,
  options: TypeOptions & ReadOptions,
  plan: ReadPlan,
): Selection {
  const { source, ranges } = opened;
  if (source.columns.length > LIMITS.columns) throw tooManyColumns(source.name);
  const label = labelOf(source, options, plan);
  const isConverted = depthFor(plan, source) === 'values';
  if (plan.classes)
    return {
      label,
      columns: isConverted ? undefined : [label.column],
      excerpted: true,
      classes: plan.classes,
    };
  // A pilot's features come from the excerpt whatever the output's format, or that would change which rows stay.
  const isForPilot = plan.depth === 'roles' && plan.learn === 'roles';
  if (isConverted && !(isForPilot && isLarge(opened))) return { label };
  const known = source.columns.map((column, at) => {
    const range = ranges?.[at];
    const plain =
      ['integer', 'real', 'date'].includes(column.type as string) &&
      !namedLikeIdentifier(column.name);
    return range && plain && at !== label.column ? profileFrom(range, column) : undefined;
  });
  if (isLarge(opened))
    return { label, columns: isConverted ? undefined : [label.column], known, excerpted: true };
  const unknown = [...known.keys()].filter((column) => !known[column]);
  return { label, columns: known.some(Boolean) ? unknown : undefined, known };
}

/** It checks every column that an option names too, so that a misspelt name need not wait for the scan. */
function labelOf(source: Source, options: TypeOptions & ReadOptions, plan: ReadPlan): LabelChoice {
  const names = source.columns.map(({ name }) => name);
  const choice = labelFor(source, options, plan);
  const { named = [] } = plan;
  for (const { option, name, isFeature } of named)
    if (findColumn(names, name, option) === choice.column && !isFeature)
      throw invalidOption(
        say`Column ${quoted(names[choice.column])} cannot be both the label and ${mention(option)}. Name the label with {label}.`,
      );
  overridesFor(names, choice.column, options);
  if (source.columns[choice.column]?.type?.match(/nested|vector/)) {
    throw new EvenkeelError(
      'BAD_LABEL',
      say`Column ${quoted(names[choice.column])} holds nested values and cannot be the label. Name another with {label}. If these are the labels, ${ONE_LABEL}`,
    );
  }
  return choice;
}
