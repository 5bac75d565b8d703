import type { Planner } from '../../engine/planner.js';
import { type Failure, failureOf } from '../../errors.js';
import { emptyInput } from '../../formats/faults.js';
import type { OpenedInput } from '../../formats/input.js';
import type { ReadOptions } from '../../formats/options.js';
import type { Source } from '../../formats/source.js';
import { message, say } from '../../messages.js';
import type { Span } from '../../store/store.js';
import {
  ClassCollector,
  type ClassCount,
  labelProblem,
  quantityWarning,
  suggestLabel,
  UNLABELLED,
} from '../../table/classes.js';
import { type LabelChoice, labelNote } from '../../table/column-names.js';
import { inferSchema, type Remarks, type TypeOptions } from '../../table/infer.js';
import { checkPositive, classOfLabel, isSameValue, twoClasses } from '../../table/positive.js';
import { type ColumnProfile, ProfileMerger } from '../../table/profile.js';
import { listed, plural, quoted } from '../../wording.js';
import type { ReadPlan } from '../blocks/read-plan.js';
import { type Block, scaledTo, type Table } from '../blocks/table.js';
import { LineCounter } from '../open/line-counter.js';
import { describeFromExcerpt } from './excerpt.js';
import { type ScanFault, type Scanned, type ScanResult, scanTask } from './scan-task.js';
import { type Selection, selectionOf } from './selection.js';

export interface ScannedTable extends Remarks {
  table: Table;
  /** Where the columns were described from some rows alone: those rows. */
  excerpt?: Block[];
  /** Why the label column will not do. `inspect` reports it; every other command stops. */
  labelFailure?: Failure;
}

/** What the opening of an input has wrongly assumed: that its `unchecked` blocks end outside quotes, or that it is UTF-8. */
export type WrongGuess = 'cuts' | 'encoding';

/** Reads every row once, to learn each row's class and, as deeply as the plan asks, the columns' types. */
export async function scanTable(
  planner: Planner,
  opened: OpenedInput,
  options: TypeOptions & ReadOptions,
  plan: ReadPlan,
): Promise<ScannedTable | WrongGuess> {
  const input = { ...opened, source: { ...opened.source, missing: options.missing } };
  const selection = selectionOf(input, options, plan);
  const scanned = await scanColumns(planner, input, selection, options);
  if (typeof scanned === 'string' || !selection.excerpted || plan.classes) return scanned;
  const { label, known = [] } = selection;
  // An excerpt may miss a rare class, so only a whole profile can suggest another label.
  if (scanned.labelFailure) return scanColumns(planner, input, { label }, options);

  // No sample changes the role of a column of real numbers.
  const allReal =
    !options.categorical &&
    input.source.columns.every(
      ({ type }, at) => at === label.column || (known[at] && type === 'real'),
    );
  const { schema, excerpt, notes, warnings } = await describeFromExcerpt(
    planner,
    scanned.table,
    known,
    input.ranges,
    options,
    {
      forPilot: plan.learn !== 'nothing',
      stores: plan.learn !== 'nothing' && !allReal,
      isProfiled: !selection.columns,
    },
  );
  return {
    table: { ...scanned.table, schema },
    excerpt,
    notes: [...scanned.notes, ...notes],
    warnings: [...warnings, ...scanned.warnings],
  };
}

function scanColumns(
  planner: Planner,
  opened: OpenedInput,
  { label: choice, columns, known = [], excerpted, classes: given }: Selection,
  options: TypeOptions & ReadOptions,
): Promise<ScannedTable | WrongGuess> {
  const { source, spans } = opened;
  const names = source.columns.map(({ name }) => name);
  return planner.reduce(
    scanTask,
    { source, label: choice.column, columns, checksUtf8: opened.transcode !== undefined },
    spans,
    async (results): Promise<ScannedTable | WrongGuess> => {
      const counter = new LineCounter(opened);
      const merged = await merge(source, counter, results, choice.column);
      if ('fault' in merged) {
        if (merged.fault === 'not-utf8') return 'encoding';
        // The blocks before it are whole, so this is how the first wrong cut shows.
        if (opened.unchecked && merged.fault.code === 'UNCLOSED_QUOTE') return 'cuts';
        throw counter.errorFor(merged.fault);
      }
      merged.profiles = merged.profiles.map((profile, at) => (columns && known[at]) || profile);
      if (merged.scans.every(({ rows }) => rows === 0)) throw emptyInput(source.name);
      const blanks = merged.collector.dropBlanks(given ?? options.positive);
      if (blanks > 0) merged.profiles[choice.column].missing += blanks;
      const { schema, notes, warnings } = inferSchema(
        source.columns,
        merged.profiles,
        choice.column,
        options,
        (line) => counter.place(line),
      );
      const found =
        choice.column >= 0 ? classesOf(names, choice, merged, options.positive, given) : undefined;
      const classes = found?.classes ?? [];
      return {
        table: {
          source,
          schema,
          classes,
          blocks: blocksFrom(spans, merged, classes, options.positive),
        },
        notes: [...source.notes, ...(found ? [...found.notes, ...(excerpted ? [] : notes)] : [])],
        warnings: [...(excerpted ? [] : warnings), ...(found?.warnings ?? [])],
        labelFailure: found?.labelFailure,
      };
    },
    (measured) =>
      typeof measured === 'string'
        ? measured
        : { ...measured, table: scaledTo(measured.table, spans) },
  );
}

function classesOf(
  names: string[],
  choice: LabelChoice,
  { profiles, collector }: Merged,
  positive?: readonly string[],
  given?: string[],
): Omit<ScannedTable, 'table'> & { classes: string[] } {
  const profile = profiles[choice.column];
  const labelName = quoted(names[choice.column]);
  const notes = labelNote(choice, names);
  const warnings =
    profile.missing > 0
      ? [
          message`UNLABELLED_ROWS: ${plural(profile.missing, 'row has', 'rows have')} no label in column ${labelName}. Such rows pass through unchanged.`,
        ]
      : [];
  const found = collector.classes;
  const counted = found && positive ? twoClasses(found, positive) : found;
  if (given && counted) {
    const stranger = counted.find(({ name }) => placeOfClass(given, name) < 0);
    const labelFailure =
      stranger &&
      failureOf(
        'UNKNOWN_CLASS',
        say`Column ${labelName} has the label ${quoted(stranger.name)}, and the sampler knows only ${listed(given)}. Leave such rows out with {where}, or learn a sampler that knows it with {refit}.`,
      );
    return { classes: stranger ? [] : given, notes, warnings, labelFailure };
  }
  const problem = labelProblem(counted, choice, profile);
  if (problem) {
    const text = say`Column ${labelName} cannot be the label: ${problem.reason}. ${suggestLabel(names, profiles, choice.column)}`;
    return { classes: [], notes, warnings, labelFailure: failureOf(problem.code, text) };
  }
  const classes = (counted as ClassCount[]).map(({ name }) => name);
  return {
    classes,
    notes,
    warnings: [
      ...warnings,
      ...collector.warnings,
      ...(positive ? checkPositive(found as ClassCount[], positive, names[choice.column]) : []),
      ...quantityWarning(counted as ClassCount[], choice, labelName),
    ],
  };
}

/** One day's file may spell a label as 1, and the next day's as 1.0. */
function placeOfClass(classes: readonly string[], name: string): number {
  return classes.findIndex((each) => isSameValue(name, each));
}

interface Merged {
  scans: Kept[];
  profiles: ColumnProfile[];
  collector: ClassCollector;
}

type Kept = Omit<Scanned, 'profiles'>;

async function merge(
  source: Source,
  counter: LineCounter,
  results: AsyncIterable<ScanResult>,
  label: number,
): Promise<Merged | ScanFault> {
  const mergers = source.columns.map(() => new ProfileMerger());
  const collector = new ClassCollector(source.numericLabel && label === source.label);
  const scans: Kept[] = [];
  for await (const result of results) {
    if ('fault' in result) return result;
    const { profiles, ...scan } = result;
    for (const [column, profile] of profiles.entries()) mergers[column].add(profile, counter.lines);
    collector.add(scan.labels);
    scans.push(scan);
    counter.pass(scan.lines);
  }
  return { scans, profiles: mergers.map(({ profile }) => profile), collector };
}

function blocksFrom(
  spans: readonly Span[],
  { scans, collector }: Merged,
  classes: readonly string[],
  positive?: readonly string[],
): Block[] {
  const classNamed = (label: string): string => (positive ? classOfLabel(label, positive) : label);
  const numbers = new Map(classes.map((name, label) => [name, label]));
  const numberOf = (name: string): number => numbers.get(name) ?? placeOfClass(classes, name);
  let firstRow = 0;
  return scans.map(({ rows, key, labels = [], unterminated }, at) => {
    const classOf =
      classes.length === 0
        ? []
        : labels.map(({ name }) =>
            collector.isDropped(name) ? UNLABELLED : numberOf(classNamed(collector.nameOf(name))),
          );
    const counts = classes.map(() => 0);
    for (const [code, label] of classOf.entries())
      if (label !== UNLABELLED) counts[label] += labels[code].count;
    firstRow += rows;
    return {
      span: spans[at],
      firstRow: firstRow - rows,
      rows,
      removed: 0,
      counts,
      labels: { key, classOf },
      unterminated,
    };
  });
}
