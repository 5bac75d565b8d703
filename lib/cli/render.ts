import type { JobReport } from '../cloud/client/follow.js';
import type { JobListing } from '../cloud/client/list.js';
import type { Forecast } from '../commands/forecast.js';
import type {
  ColumnSummary,
  Evaluation,
  Inspection,
  Judgement,
  Prediction,
  Summary,
  TableSummary,
} from '../commands/summary.js';
import { delimiterName } from '../formats/text/dialect.js';
import { sum } from '../math/statistics.js';
import type { Convergence, Recall, SizeChoice } from '../methods/details.js';
import { methodLine, scoreTables, sizeTable, strongestOf } from '../report/score-table.js';
import { ladderTable, sizingSentences } from '../report/sizing.js';
import { count, plural, printable, quoted } from '../wording.js';

const NEWLINES: Record<string, string> = { '\n': 'LF', '\r\n': 'CRLF', '\r': 'CR' };

/** Lays rows out in columns. `alignment` has an l or an r for each. */
export function columnsOf(rows: string[][], alignment: string): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...alignment].map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column].length), 0),
  );
  const padded = (cell: string, column: number): string =>
    alignment[column] === 'r' ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => `  ${row.map(padded).join('  ')}`.trimEnd()).join('\n');
}

export function renderClasses(classes: Forecast['classes']): string {
  const total = (side: 'before' | 'after'): string =>
    count(sum(classes.map((entry) => entry[side])));
  return columnsOf(
    [
      ['class', 'before', 'after'],
      ...classes.map(({ name, before, after }) => [name, count(before), count(after)]),
      ['(all)', total('before'), total('after')],
    ],
    'lrr',
  );
}

function renderSummary(summary: Summary): string {
  const { classes, method, seed, label, output = '', stages, sizing } = summary;
  const seconds = sum(stages.map((stage) => stage.seconds));
  return paragraphs([
    `${method} on ${quoted(label)}, seed ${seed}`,
    renderClasses(classes),
    (summary.convergence ?? []).map(convergenceLine).join('\n'),
    (summary.recall ?? []).map(recallLine).join('\n'),
    ...(sizing ? sizingParagraphs(summary, sizing) : [notesOf(summary)]),
    `Wrote ${printable(output)} in ${seconds.toFixed(1)} s.`,
  ]);
}

/** The last note says how to train, and closes with what was kept. */
function sizingParagraphs({ notes, classes }: Summary, sizing: SizeChoice): string[] {
  return [
    notesOf({ notes: notes.slice(0, -1) }),
    sizing.ladder.length > 0 ? columnsOf(ladderTable(sizing), 'rrrrr') : '',
    notesOf({ notes: [...sizingSentences(sizing, classes), ...notes.slice(-1)] }),
  ];
}

function renderPrediction({ classes, confusion, scores, rows, output = '' }: Prediction): string {
  const names = classes.map(({ name }) => name);
  const recallOf = (label: number): string => scores?.recall[label]?.toFixed(4) ?? '';
  const table = confusion
    ? [
        ['true \\ predicted', ...names, 'recall'],
        ...confusion.map((row, label) => [names[label], ...row.map(count), recallOf(label)]),
      ]
    : [['class', 'predicted'], ...classes.map(({ name, predicted }) => [name, count(predicted)])];
  return paragraphs([
    columnsOf(table, 'l'.padEnd(table[0].length, 'r')),
    scores
      ? `g-mean ${scores.gmean.toFixed(4)}, balanced accuracy ${scores.auc.toFixed(4)}, F1 ${scores.f1.toFixed(4)}`
      : '',
    `Wrote ${plural(rows, 'row')} to ${printable(output)}.`,
  ]);
}

function renderEvaluation(evaluation: Evaluation): string {
  // A summary from an earlier release has one classifier, and only its verdict.
  const { classifiers = [evaluation], conclusion = [evaluation.verdict.sentence] } =
    evaluation as Partial<Evaluation>;
  const laidOut = (rows: string[][]): string => columnsOf(rows, 'l'.padEnd(rows[0].length, 'r'));
  const { classifier, sizes } = strongestOf<Judgement>(classifiers);
  return paragraphs([
    notesOf(evaluation),
    ...classifiers.flatMap((judgement) => [
      methodLine(judgement.classifier, evaluation),
      ...scoreTables(judgement, evaluation.classes).map(laidOut),
    ]),
    ...(sizes ? [`Smaller tables, under ${classifier}.`, laidOut(sizeTable(sizes))] : []),
    conclusion.map(printable).join('\n'),
  ]);
}

/** The result of a job of any command. */
export function renderResult(summary: TableSummary): string {
  if ('method' in summary) return renderSummary(summary as Summary);
  if ('verdict' in summary) return renderEvaluation(summary as Evaluation);
  return 'output' in summary
    ? renderPrediction(summary as Prediction)
    : renderInspection(summary as Inspection);
}

export function renderStatus({ jobId, state, progress, summary, failure }: JobReport): string {
  return paragraphs([
    `Job ${jobId}: ${state}`,
    progress
      ? `${progress.stage}: ${count(progress.done)} of ${count(progress.total)} done${progress.fitness === undefined ? '' : `; generation ${progress.generation}, best fitness ${progress.fitness.toFixed(4)}`}`
      : '',
    summary ? renderResult(summary) : '',
    printable(failure?.message ?? ''),
    state === 'stopped' ? `To go on from its finished tasks: evenkeel resume ${jobId}` : '',
  ]);
}

export function renderJobs({ jobs }: JobListing): string {
  const rows = jobs.map(({ jobId, state, progress, createdAt, command, input }) => [
    jobId,
    progress && state === 'running' ? `${state}: ${progress.stage}` : state,
    new Date(createdAt).toISOString().slice(0, 16).replace('T', ' '),
    command,
    input,
  ]);
  return jobs.length > 0
    ? columnsOf([['job', 'state', 'started (UTC)', 'command', 'input'], ...rows], 'lllll')
    : 'There are no jobs.';
}

function renderInspection(inspection: Inspection): string {
  const { input, rows, columns, classes } = inspection;
  const share = (size: number): string => `${((100 * size) / rows).toPrecision(3)}%`;
  return paragraphs([
    `${printable(input)}: ${plural(rows, 'row')}, ${plural(columns.length, 'column')}\n${dialectOf(inspection)}`,
    columnsOf(
      [
        ['#', 'column', 'type', 'role', 'missing', 'values'],
        ...columns.map((column, at) => [
          String(at + 1),
          column.name,
          column.type,
          column.role,
          count(column.missing),
          valuesOf(column),
        ]),
      ],
      'rlllrl',
    ),
    classes.length === 0
      ? ''
      : columnsOf(
          [
            ['class', 'rows', 'share'],
            ...classes.map((entry) => [entry.name, count(entry.count), share(entry.count)]),
          ],
          'lrr',
        ),
    notesOf(inspection),
  ]);
}

function dialectOf({ format, dialect, encoding }: TableSummary): string {
  if (!dialect) return encoding ? `${format}, ${encoding}` : format;
  const { delimiter, decimal, newline, header } = dialect;
  return [
    format,
    encoding,
    `${printable(delimiterName(delimiter))}-separated`,
    `decimal ${decimal === '.' ? 'point' : 'comma'}`,
    `${NEWLINES[newline]} line ends`,
    header ? 'header' : 'no header',
  ].join(', ');
}

function valuesOf({ min, max, distinct, estimated, learned = [] }: ColumnSummary): string {
  const counted = distinct
    ? `${estimated ? 'about ' : ''}${count(estimated ? Number(distinct.toPrecision(2)) : distinct)} distinct`
    : [];
  return [min === undefined ? counted : `${min} to ${max}`, learned].flat().join('; ');
}

export function notesOf({ notes }: { notes: string[] }): string {
  return notes.map(printable).join('\n');
}

export function paragraphs(parts: string[]): string {
  return parts.filter((part) => part !== '').join('\n\n');
}

function convergenceLine({ class: name, partitions, evaluations, fitness }: Convergence): string {
  const [first, last] = [fitness[0], fitness[fitness.length - 1]].map((value) => value.toFixed(4));
  const spent = plural(evaluations[evaluations.length - 1], 'evaluation');
  return `Fitness for ${quoted(name)} went from ${first} to ${last} in ${spent}${partitions > 1 ? ` (the mean of ${count(partitions)} partitions)` : ''}.`;
}

function recallLine({ class: name, exact, recall }: Recall): string {
  return exact
    ? `Neighbours in ${quoted(name)} are exact.`
    : `Measured recall in ${quoted(name)}: ${recall.toFixed(3)}.`;
}
