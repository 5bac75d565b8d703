import type { Leak } from '../../classifiers/leaks.js';
import type { Planner } from '../../engine/planner.js';
import { className, message } from '../../messages.js';
import type { PilotFindings } from '../../methods/details.js';
import { learnerFeaturesOf } from '../../table/schema.js';
import { listed, percent, quoted } from '../../wording.js';
import type { Table } from '../blocks/table.js';

const MAX_NAMED = 5;

/** Warns of the leaks that were found among a learner's features, and returns them by name. */
export function reportLeaks(
  planner: Planner,
  { schema, classes }: Table,
  leaks: readonly Leak[],
): PilotFindings['leaks'] {
  const features = learnerFeaturesOf(schema);
  const named = leaks.map(({ feature, label, share }) => ({
    column: schema.columns[features[feature].column].name,
    class: classes[label],
    share,
  }));
  const whole = [...new Set(named.filter(({ share }) => share === 1).map(({ column }) => column))];
  if (whole.length > 0)
    planner.warn(
      message`LABEL_LEAK: The label can be told from one column alone: ${listed(whole, MAX_NAMED)}. If that is not known before the label is, pass it to {ignore}. If it says how often a row occurs, pass it to {weightColumn}.`,
    );
  const partial = named
    .filter(({ column }) => !whole.includes(column))
    .sort((a, b) => b.share - a.share);
  for (const { column, class: name, share } of partial.slice(0, MAX_NAMED))
    planner.warn(
      message`CLASS_LEAK: Column ${quoted(column)} gives away ${percent(share)} of the rows of class ${className(name)}. If it is not known before the label is, pass it to {ignore}.`,
    );
  return named;
}
