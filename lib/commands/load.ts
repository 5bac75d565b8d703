// Reads a sample back for training. Only Python's `load` runs it, so it is not among the commands of `all.ts`.

import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import { outputFormatFor } from '../formats/output-format.js';
import { message } from '../messages.js';
import { guided } from '../methods/undersampling/guided.js';
import { type OffsetColumn, offsetColumns } from '../stages/blocks/offset-columns.js';
import type { ReadPlan } from '../stages/blocks/read-plan.js';
import type { Table } from '../stages/blocks/table.js';
import { classWeightTotals, hasOffsets } from '../stages/blocks/weights.js';
import type { Output } from '../stages/output/assemble.js';
import { listChanges } from '../stages/output/changes.js';
import { deliver } from '../stages/output/folder.js';
import { renderTable } from '../stages/output/write.js';
import { labelOfSample } from '../stages/profile/sample-label.js';
import { requireTwoClasses } from '../table/classes.js';
import { findColumn, WEIGHT_COLUMN } from '../table/column-names.js';
import { refuseNewerDescription, type SampleDescription } from '../table/sample-description.js';
import { asProfiled } from '../table/schema.js';
import { count, printable, quoted } from '../wording.js';
import { defineCommand } from './command.js';
import type { Job } from './job.js';
import { figures, lines, type Paragraph } from './paragraphs.js';
import { openInput, readClasses } from './read.js';
import { planReading } from './read-plan.js';
import { baseSettings, READING_OPTIONS, SAMPLING_OPTIONS } from './settings/settings.js';
import { describeTable, type Inspection, type Outcome } from './summary.js';
import { describedPilotColumns, descriptionOf, storedNames, trainingOn } from './training.js';

/** `replace` is the way to drop features, since it corrects for that. */
const { columns: _, ...WHOLE_ROWS } = READING_OPTIONS;

export const load = defineCommand({
  name: 'load',
  about: 'read a sample for training',
  arguments: ['input'],
  groups: {
    Reading: {
      ...WHOLE_ROWS,
      label: { type: READING_OPTIONS.label.type, help: 'the column of classes' },
      only: { ...SAMPLING_OPTIONS.only, help: 'the rows that were sampled' },
      group: { ...guided.options.group, help: 'the column whose groups were kept whole' },
    },
  },
  writes: ['output'],
  settings: (checked) => ({ ...baseSettings(checked), given: { group: checked.group } }),
  plan,
  show,
});

async function plan(planner: Planner, job: Job): Promise<Outcome<Inspection>> {
  const reading: ReadPlan = { ...planReading(job), depth: 'roles', sparse: false };
  const opened = await openInput(planner, job.input, job.settings.read, reading);
  const { source } = opened;
  if (source.kind === 'columnar') refuseNewerDescription(source.name, source.description);
  const description = descriptionOf(opened);
  const {
    label = description?.label ?? (await labelOfSample(planner, opened)),
    weightColumn = description?.weightColumn,
    positive = description?.positive,
  } = job.settings.read;
  const settings = {
    ...job.settings,
    read: { ...job.settings.read, label, weightColumn, positive },
    only: job.settings.only ?? description?.only,
  };
  // Text is opened again, since the label may change how it is read and its weights may lie beside it.
  const { table: read, notes } = await readClasses(
    planner,
    source.kind === 'text' ? job.input : opened,
    settings,
    { ...planReading({ ...job, settings }), depth: 'roles', sparse: false },
  );
  const table = { ...read, schema: asProfiled(read.schema) };
  const summary = describeTable(table, notes);
  if (!table.weightedInput?.isSample)
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `${source.name} has no column ${WEIGHT_COLUMN}, so it is no sample. Shrink it first.`,
    );
  requireTwoClasses(summary.classes, summary.label);
  if (!description && !settings.read.ignore)
    planner.warn(
      message`SAMPLE_NOT_DESCRIBED: ${source.name} does not say how it was sampled. The label is taken to be ${quoted(summary.label)}, and every other column a feature. If you gave {ignore}, {only}, {group} or {weightColumn} then, give it again.`,
    );

  const offsets = hasOffsets(table) ? offsetsOf(table, description) : undefined;
  const training = trainingOn(table, settings, offsets);
  const [names, listed] = [storedNames(table.schema), new Set(description?.features)];
  const group = (settings.given.group as string | undefined) ?? description?.group;
  const output = job.output as Output;
  const format = outputFormatFor(output.location, source);
  const files = await renderTable(planner, table, format, {});
  await deliver(planner, output, format, files, []);
  return {
    summary,
    changes: await listChanges(planner, table, { offsets }),
    training: {
      ...training,
      features: training.features.filter((at) => !description || listed.has(names[at])),
      pilotColumns: describedPilotColumns(table),
      group: group === undefined ? undefined : findColumn(names, group, 'group'),
    },
  };
}

/** The base is the input's own where the sample has it. The weights give it only roughly. */
function offsetsOf(table: Table, description?: SampleDescription): OffsetColumn[] {
  const { classes } = table;
  const { baseLogit = {}, offsetClass } = description ?? {};
  const stored = new Map(
    typeof baseLogit === 'number'
      ? description?.classes.map((name) => [name, name === offsetClass ? baseLogit : -baseLogit])
      : Object.entries(baseLogit),
  );
  const holds = stored.size === classes.length && classes.every((name) => stored.has(name));
  return offsetColumns(classes, classWeightTotals(table), true).map((column) =>
    holds ? { ...column, baseLogit: stored.get(classes[column.label]) as number } : column,
  );
}

function show({ input, label, classes, notes }: Inspection): Paragraph[] {
  return [
    `${printable(input)}: a sample by ${quoted(label)}`,
    figures([['class', 'rows'], ...classes.map((each) => [each.name, count(each.count)])]),
    lines(notes),
  ];
}
