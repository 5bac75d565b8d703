import type { JobReport } from '../cloud/client/follow.js';
import type { JobListing } from '../cloud/client/list.js';
import type { Columns, Paragraph } from '../commands/paragraphs.js';
import { commandNamed } from '../commands/registry.js';
import type { TableSummary } from '../commands/summary.js';
import { count, printable } from '../wording.js';

/** How many cells of a terminal a text fills. */
export type WidthOf = (text: string) => number;

const asciiWidth: WidthOf = (text) => text.length;

/** Measures the texts in a result. Loading string-width takes some 50 ms, which ASCII does not need. */
export async function widthsIn(result: object): Promise<WidthOf> {
  return /\P{ASCII}/u.test(JSON.stringify(result))
    ? (await import('string-width')).default
    : asciiWidth;
}

export function layOut(paragraphs: Paragraph[], widthOf: WidthOf = asciiWidth): string {
  return paragraphs
    .filter((paragraph) => paragraph !== '')
    .map((paragraph) => (typeof paragraph === 'string' ? paragraph : columnsOf(paragraph, widthOf)))
    .join('\n\n');
}

function columnsOf({ rows, alignment }: Columns, widthOf: WidthOf): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...alignment].map((_, column) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[column])), 0),
  );
  const padded = (cell: string, column: number): string => {
    const spaces = ' '.repeat(widths[column] - widthOf(cell));
    return alignment[column] === 'r' ? spaces + cell : cell + spaces;
  };
  return cells.map((row) => `  ${row.map(padded).join('  ')}`.trimEnd()).join('\n');
}

/** The result of a job of any command. */
export function renderResult(summary: TableSummary, widthOf?: WidthOf): string {
  return layOut(commandNamed(summary.command ?? commandByFields(summary)).show(summary), widthOf);
}

/** A stack of an earlier release writes summaries that do not name their command. */
function commandByFields(summary: TableSummary): string {
  if ('method' in summary) return 'resample';
  if ('verdict' in summary) return 'evaluate';
  return 'output' in summary ? 'predict' : 'inspect';
}

export function renderStatus(
  { jobId, state, progress, summary, failure }: JobReport,
  widthOf?: WidthOf,
): string {
  return layOut([
    `Job ${jobId}: ${state}`,
    progress
      ? `${progress.stage}: ${count(progress.done)} of ${count(progress.total)} done${progress.fitness === undefined ? '' : `; generation ${progress.generation}, best fitness ${progress.fitness.toFixed(4)}`}`
      : '',
    summary ? renderResult(summary, widthOf) : '',
    printable(failure?.message ?? ''),
    state === 'stopped' ? `To go on from its finished tasks: evenkeel resume ${jobId}` : '',
  ]);
}

export function renderJobs({ jobs }: JobListing, widthOf?: WidthOf): string {
  const rows = jobs.map(({ jobId, state, progress, createdAt, command, input }) => [
    jobId,
    progress && state === 'running' ? `${state}: ${progress.stage}` : state,
    new Date(createdAt).toISOString().slice(0, 16).replace('T', ' '),
    command,
    input,
  ]);
  return jobs.length > 0
    ? layOut(
        [
          {
            rows: [['job', 'state', 'started (UTC)', 'command', 'input'], ...rows],
            alignment: 'lllll',
          },
        ],
        widthOf,
      )
    : 'There are no jobs.';
}
