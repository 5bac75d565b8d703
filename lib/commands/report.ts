import type { Planner } from '../engine/planner.js';
import { outputFormatFor } from '../formats/output-format.js';
import { formatNamed } from '../formats/registry.js';
import { argMax } from '../math/statistics.js';
import type { ComparisonContents, ReportContents } from '../report/contents.js';
import type { Recipe } from '../report/recipe.js';
import { isTrusted } from '../sampling/fit/judge.js';
import { isSparse } from '../stages/blocks/sparse.js';
import type { Table } from '../stages/blocks/table.js';
import { axesFor } from '../stages/profile/scale.js';
import { reportTask } from '../stages/report/page.js';
import { plottedRows } from '../stages/report/plotted-rows.js';
import type { Span } from '../store/store.js';
import type { Axis } from '../table/points.js';
import { learnerFeaturesOf } from '../table/schema.js';
import type { Command } from './command.js';
import { commandFor } from './command-line.js';
import type { Job } from './job.js';
import type { Evaluation, Summary } from './summary.js';

const MAX_FEATURES = 100;
const MAX_LEADING_COLUMNS = 6;
const TRAINING_CODES = ['TRAIN_WITH_FIT', 'TRAIN_WITH_OFFSETS', 'TRAIN_WITH_WEIGHTS'];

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
  const notes = summary.messages?.notes ?? [];
  const codes = resampling?.pilot ? notes.map(({ code }) => code) : [];
  const isAdvice = (at: number): boolean => TRAINING_CODES.includes(codes[at]);
  const advice = summary.notes.filter((_, at) => isAdvice(at));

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
    training:
      resampling && advice.length > 0
        ? {
            advice,
            recipe: codes.includes('TRAIN_WITH_FIT')
              ? recipeFor(job, resampling, before)
              : undefined,
          }
        : undefined,
    comparison: 'results' in summary ? summary : undefined,
    notes: summary.notes.filter((_, at) => !isAdvice(at)),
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

function recipeFor({ output, inArrays, settings }: Job, { label }: Summary, table: Table): Recipe {
  if (!output || inArrays) return { options: {} };
  const { read, only, steps } = settings;
  const { format } = outputFormatFor(output.location, table.source);
  return {
    path: output.name ?? output.location,
    options: formatNamed(format).holds.description
      ? {}
      : {
          label,
          ignore: read.ignore,
          weight_column: read.weightColumn,
          group: steps.find(({ group }) => group)?.group,
          only: only && `${only.column}=${only.value}`,
        },
  };
}
