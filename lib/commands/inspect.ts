import type { Planner } from '../engine/planner.js';
import { textOf } from '../errors.js';
import { delimiterName } from '../formats/text/dialect.js';
import { count, plural, printable } from '../wording.js';
import { defineCommand } from './command.js';
import type { Job } from './job.js';
import { figures, lines, type Paragraph } from './paragraphs.js';
import { readTable } from './read.js';
import { planReading } from './read-plan.js';
import { baseSettings, READING_OPTIONS } from './settings/settings.js';
import { type ColumnSummary, describeTable, type Inspection, type Outcome } from './summary.js';

const NEWLINES: Record<string, string> = { '\n': 'LF', '\r\n': 'CRLF', '\r': 'CR' };

export const inspect = defineCommand({
  name: 'inspect',
  about: 'show how a table is read: dialect, columns, types and classes',
  arguments: ['input'],
  groups: { Reading: READING_OPTIONS },
  writes: [],
  settings: baseSettings,
  plan,
  show,
});

async function plan(planner: Planner, job: Job): Promise<Outcome<Inspection>> {
  const { table, notes, labelFailure } = await readTable(
    planner,
    job.input,
    job.settings,
    planReading(job),
  );
  if (labelFailure) planner.warn({ code: labelFailure.code, text: textOf(labelFailure) });
  return { summary: describeTable(table, notes) };
}

function show(inspection: Inspection): Paragraph[] {
  const { input, rows, columns, classes, notes } = inspection;
  const share = (size: number): string => `${((100 * size) / rows).toPrecision(3)}%`;
  const columnRows = columns.map((column, at) => [
    String(at + 1),
    column.name,
    column.type,
    column.role,
    count(column.missing),
    valuesOf(column),
  ]);
  const classRows = classes.map((entry) => [entry.name, count(entry.count), share(entry.count)]);
  return [
    `${printable(input)}: ${plural(rows, 'row')}, ${plural(columns.length, 'column')}\n${dialectOf(inspection)}`,
    {
      rows: [['#', 'column', 'type', 'role', 'missing', 'values'], ...columnRows],
      alignment: 'rlllrl',
    },
    classes.length > 0 ? figures([['class', 'rows', 'share'], ...classRows]) : '',
    lines(notes),
  ];
}

function dialectOf({ format, dialect, encoding }: Inspection): string {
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
