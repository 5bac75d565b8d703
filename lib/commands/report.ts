import type { Planner } from '../engine/planner.js';
import { outputFormatFor } from '../formats/output-format.js';
import { argMax, sum } from '../math/statistics.js';
import type { ComparisonContents, ReportContents } from '../report/contents.js';
import type { OutputReading, Recipe } from '../report/recipe.js';
import { isTrusted } from '../sampling/fit/judge.js';
import { isSparse } from '../stages/blocks/sparse.js';
import type { Table } from '../stages/blocks/table.js';
import { axesFor } from '../stages/profile/scale.js';
import { reportTask } from '../stages/report/page.js';
import { plottedRows } from '../stages/report/plotted-rows.js';
import type { Span } from '../store/store.js';
import { findColumn } from '../table/column-names.js';
import type { Axis } from '../table/points.js';
import { learnerFeaturesOf } from '../table/schema.js';
import type { Command } from './command.js';
import { commandFor } from './command-line.js';
import type { Job } from './job.js';
import type { Evaluation, Summary } from './summary.js';

const MAX_FEATURES = 100;
const MAX_LEADING_COLUMNS = 6;

export async function renderReport(
  planner: Planner,
  job: Job,
  command: Command,
  summary: Summary | (Evaluation & ComparisonContents),
  before: Table,
  after: Table = before,
): Promise<Span> {
  const resampling = 'method' in summary ? summary : undefined;
  const isSample = resampling?.method === 'guided';
  const plotted = isSparse(before)
    ? { features: [], rows: [] }
    : isSample
      ? await plottedRows(
          planner,
          before,
          after,
          leadingAxes(resampling, before),
          mostReduced(resampling),
        )
      : await plottedRows(
          planner,
          before,
          after,
          (await axesFor(planner, before, 'minmax')).slice(0, MAX_FEATURES),
        );
  // Where there is a pilot, the last note says how to train.
  const advice = resampling?.pilot && resampling.notes.at(-1);

  // A command that lets the user choose a method goes by that method's name.
  const own = 'method' in command.options ? undefined : command.name;
  const subject = 'method' in summary ? (own ?? summary.method) : 'Comparison';
  const contents: ReportContents = {
    title: `${subject} on ${summary.input}`,
    label: summary.label,
    classes: summary.classes.map((entry) =>
      'count' in entry ? { name: entry.name, before: entry.count } : entry,
    ),
    ...plotted,
    isSample,
    convergence: resampling?.convergence,
    sizing: resampling?.sizing,
    pilot: resampling?.pilot,
    training: advice ? { advice, recipe: recipeFor(job, resampling, before) } : undefined,
    comparison: 'results' in summary ? summary : undefined,
    notes: advice ? summary.notes.slice(0, -1) : summary.notes,
    ...planner.soFar(),
    command: commandFor(command, job),
  };
  const [page] = await planner.map(reportTask, contents, [null]);
  return page;
}

/** The columns that the pilot leans on most. A uniform sample has none, since its rows are like those that went. */
function leadingAxes({ pilot, sizing }: Summary, { schema }: Table): Axis[] {
  if (!pilot || !isTrusted(pilot.rocAuc) || sizing?.guided === false) return [];
  const features = learnerFeaturesOf(schema);
  const leading = pilot.columns.flatMap(
    ({ name }) => features.find(({ column }) => schema.columns[column].name === name) ?? [],
  );
  // Neither the user's scores nor a dry run rank the columns, so the first ones stand in.
  return (leading.length > 0 ? leading : features)
    .slice(0, MAX_LEADING_COLUMNS)
    .map((feature) => ({ ...feature, shift: 0, divisor: 1 }));
}

function mostReduced({ classes }: Summary): number {
  return argMax(classes.map(({ before, after }) => before - after));
}

/** There is one for two classes whose offsets are a column, if each feature is a column with a name of its own. */
function recipeFor(job: Job, summary: Summary, table: Table): Recipe | undefined {
  const { baseLogit, offsetClass, classes, label, initFile, rows } = summary;
  const { source, schema, weightedInput } = table;
  const features = learnerFeaturesOf(schema);
  const names = schema.columns.map(({ name }) => name);
  if (
    typeof baseLogit !== 'number' ||
    offsetClass === undefined ||
    initFile !== undefined ||
    new Set(names).size < names.length ||
    features.some(({ column }) => source.columns[column].element)
  )
    return undefined;
  const { only } = job.settings;
  const hasUnlabelled = sum(classes.map(({ before }) => before)) < rows;
  return {
    reading: readingOf(job, table),
    label,
    positive: offsetClass,
    negative: hasUnlabelled ? classes.find(({ name }) => name !== offsetClass)?.name : undefined,
    baseLogit,
    features: features.map(({ column, categorical }) => ({ name: names[column], categorical })),
    weightColumn: weightedInput?.column === undefined ? undefined : names[weightedInput.column],
    only: only && { ...only, column: names[findColumn(names, only.column, 'only')] },
  };
}

function readingOf({ output }: Job, { source, schema }: Table): OutputReading | undefined {
  if (!output) return undefined;
  const path = output.name ?? output.location;
  const { format, passthrough } = outputFormatFor(output.location, source);
  if (format === 'parquet') return { format, path };
  if (!['csv', 'tsv'].includes(format) || output.folder) return undefined;
  const csv = {
    format: 'csv',
    path,
    hasMissing: schema.columns.some(({ missing }) => missing > 0),
  } as const;
  if (!passthrough || source.kind !== 'text')
    return { ...csv, delimiter: format === 'tsv' ? '\t' : ',', decimal: '.' };
  const { delimiter, decimal, header, comment } = source.dialect;
  return header && delimiter !== ' ' && !comment && source.preambleLines === 1
    ? { ...csv, delimiter, decimal, encoding: source.convertedFrom }
    : undefined;
}
