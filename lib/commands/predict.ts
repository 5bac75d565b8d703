import type { Planner } from '../engine/planner.js';
import { refuseNameClash } from '../formats/added-columns.js';
import { FORMAT_OPTIONS } from '../formats/options.js';
import { outputFormatFor } from '../formats/output-format.js';
import { sum } from '../math/statistics.js';
import { message } from '../messages.js';
import { scoreConfusion } from '../metrics/confusion.js';
import {
  loadModel,
  matchFeatures,
  predictionColumns,
  predictTable,
} from '../stages/model/predict.js';
import type { FileInput } from '../stages/open/input.js';
import type { Output } from '../stages/output/assemble.js';
import { deliver } from '../stages/output/folder.js';
import { renderTable } from '../stages/output/write.js';
import { LABEL_OPTIONS } from '../table/column-names.js';
import { POSITIVE_OPTIONS } from '../table/positive.js';
import { count, listed, plural, printable } from '../wording.js';
import { defineCommand } from './command.js';
import { FORCE_OPTIONS } from './file-options.js';
import type { Job } from './job.js';
import { figures, type Paragraph } from './paragraphs.js';
import { openInput, readClasses } from './read.js';
import { READ_ALL_VALUES } from './read-plan.js';
import { baseSettings } from './settings/settings.js';
import { describeTable, type Outcome, type Prediction } from './summary.js';

export const predict = defineCommand({
  name: 'predict',
  about: 'classify a table with a saved ensemble; adds _prediction and _vote',
  arguments: ['model', 'input'],
  groups: {
    Output: FORCE_OPTIONS,
    Reading: { ...LABEL_OPTIONS, ...POSITIVE_OPTIONS, ...FORMAT_OPTIONS },
  },
  writes: ['output'],
  settings: baseSettings,
  plan: planPrediction,
  show,
});

async function planPrediction(planner: Planner, job: Job): Promise<Outcome<Prediction>> {
  const [file, output] = [job.model as FileInput, job.output as Output];
  const { model } = await loadModel(planner.scratch, file);
  const plan = { ...READ_ALL_VALUES, output: output.location };
  const input = await openInput(planner, job.input, job.settings.read, plan);
  const added = predictionColumns(model.classes);
  refuseNameClash(input.source, added);
  matchFeatures(input.source, model); // A missing column should not wait for the scan.

  const { label = input.source.columns.find(({ name }) => name === model.label)?.name } =
    job.settings.read;
  const { table } = await readClasses(
    planner,
    input,
    { ...job.settings, read: { ...job.settings.read, label } },
    { ...plan, unlabelled: label === undefined },
  );
  const { keys, classes, confusion, predicted } = await predictTable(planner, table, file, model);
  const unknown = classes.slice(model.classes.length);
  if (unknown.length > 0)
    planner.warn(
      message`UNSEEN_LABELS: The model has never seen the labels ${listed(unknown)}, so it gets their rows wrong.`,
    );
  const format = { ...outputFormatFor(output.location, table.source), folder: output.folder };
  await deliver(
    planner,
    output,
    format,
    await renderTable(planner, table, format, { stored: { columns: added, keys } }),
  );

  return {
    summary: {
      ...describeTable(table, table.source.notes),
      output: output.location,
      classes: classes.map((name, at) => ({
        name,
        actual: sum(confusion[at]),
        predicted: predicted[at],
      })),
      ...(table.classes.length > 0 && { confusion, scores: scoreConfusion(confusion) }),
    },
  };
}

function show({ classes, confusion, scores, rows, output = '' }: Prediction): Paragraph[] {
  const names = classes.map(({ name }) => name);
  const recallOf = (label: number): string => scores?.recall[label]?.toFixed(4) ?? '';
  const table = confusion
    ? [
        ['true \\ predicted', ...names, 'recall'],
        ...confusion.map((row, label) => [names[label], ...row.map(count), recallOf(label)]),
      ]
    : [['class', 'predicted'], ...classes.map(({ name, predicted }) => [name, count(predicted)])];
  return [
    figures(table),
    scores
      ? `g-mean ${scores.gmean.toFixed(4)}, balanced accuracy ${scores.auc.toFixed(4)}, F1 ${scores.f1.toFixed(4)}`
      : '',
    `Wrote ${plural(rows, 'row')} to ${printable(output)}.`,
  ];
}
