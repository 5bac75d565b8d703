import type { Planner } from '../engine/planner.js';
import type { ComparisonContents, ReportContents } from '../report/contents.js';
import { isSparse } from '../stages/blocks/sparse.js';
import type { Table } from '../stages/blocks/table.js';
import { axesFor } from '../stages/profile/scale.js';
import { reportTask } from '../stages/report/page.js';
import { plottedRows } from '../stages/report/plotted-rows.js';
import type { Span } from '../store/store.js';
import type { Command } from './command.js';
import { commandFor } from './command-line.js';
import type { Job } from './job.js';
import type { Evaluation, Summary } from './summary.js';

const MAX_FEATURES = 100;

export async function renderReport(
  planner: Planner,
  job: Job,
  command: Command,
  summary: Summary | (Evaluation & ComparisonContents),
  before: Table,
  after: Table = before,
): Promise<Span> {
  const axes = isSparse(before)
    ? []
    : (await axesFor(planner, before, 'minmax')).slice(0, MAX_FEATURES);
  const rows = isSparse(before) ? [] : await plottedRows(planner, before, after, axes);

  // A command that lets the user choose a method goes by that method's name.
  const own = 'method' in command.options ? undefined : command.name;
  const subject = 'method' in summary ? (own ?? summary.method) : 'Comparison';
  const contents: ReportContents = {
    title: `${subject} on ${summary.input}`,
    label: summary.label,
    classes: summary.classes.map((entry) =>
      'count' in entry ? { name: entry.name, before: entry.count } : entry,
    ),
    features: axes.map((axis) => ({ ...axis, name: before.schema.columns[axis.column].name })),
    rows,
    convergence: 'method' in summary ? summary.convergence : undefined,
    sizing: 'method' in summary ? summary.sizing : undefined,
    comparison: 'results' in summary ? summary : undefined,
    notes: summary.notes,
    ...planner.soFar(),
    command: commandFor(command, job),
  };
  const [page] = await planner.map(reportTask, contents, [null]);
  return page;
}
