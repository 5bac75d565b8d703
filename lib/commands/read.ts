import { isDeepStrictEqual } from 'node:util';
import type { Planner } from '../engine/planner.js';
import { errorOf } from '../errors.js';
import type { OpenedInput } from '../formats/input.js';
import { classNames, message } from '../messages.js';
import type { ReadPlan } from '../stages/blocks/read-plan.js';
import { depthFor } from '../stages/blocks/read-plan.js';
import { isSparse } from '../stages/blocks/sparse.js';
import { type Cutting, openFile } from '../stages/open/index.js';
import { withSmallFilesJoined } from '../stages/open/join-small.js';
import { withVectors } from '../stages/open/vectors.js';
import { warnOfConflicts } from '../stages/profile/conflicts.js';
import { weightLikeWarnings, withCorrections } from '../stages/profile/corrections.js';
import { learnTable } from '../stages/profile/learn.js';
import { withOnly } from '../stages/profile/only.js';
import { warnOfQueries } from '../stages/profile/queries.js';
import { type ScannedTable, scanTable, type WrongGuess } from '../stages/profile/scan.js';
import { furtherLabelWarnings } from '../table/hints.js';
import { refuseTooManyCategories } from '../table/infer.js';
import { severalClassesNote } from '../table/positive.js';
import { listed } from '../wording.js';
import { choose } from './choose.js';
import type { Job } from './job.js';
import type { Settings } from './settings/settings.js';

export async function openInput(
  planner: Planner,
  input: Job['input'],
  options: Settings['read'],
  plan: ReadPlan,
  cutting: Cutting = 'exact',
): Promise<OpenedInput> {
  const whole = 'source' in input ? input : await openFile(planner, input, options, plan, cutting);
  const opened = await withSmallFilesJoined(planner, await choose(planner, whole, options, plan));
  return depthFor(plan, opened.source) === 'labels' ? opened : withVectors(planner, opened);
}

/** Scans a table, and learns from a sample what the plan asks for. */
export async function readTable(
  planner: Planner,
  input: Job['input'],
  { read, scale }: Pick<Settings, 'read' | 'scale'>,
  plan: ReadPlan,
): Promise<ScannedTable> {
  const settings = { read: withoutNamedFeatures(read, plan), scale };
  const scan = async (cutting: Cutting): Promise<ScannedTable | WrongGuess> => {
    const opened = await openInput(planner, input, settings.read, plan, cutting);
    const first = await scanTable(planner, opened, settings.read, plan);
    if (first !== 'encoding' || !opened.transcode) return first;
    const copy = await openInput(planner, await opened.transcode(), settings.read, plan);
    return scanTable(planner, copy, settings.read, plan);
  };
  const guessed = await scan('guess');
  let scanned = guessed === 'cuts' ? await scan('exact') : guessed;
  // Only a forecast gets here, while the real job has yet to scan again.
  if (typeof scanned === 'string') throw new Error('The table has not been scanned');
  if (plan.learn === 'patterns' || plan.distances) refuseTooManyCategories(scanned.table.schema);
  const { weightColumn } = settings.read;
  const hints = weightColumn === undefined ? weightLikeWarnings(scanned.table.schema) : [];
  const labels = furtherLabelWarnings(scanned.table.schema);
  for (const warning of [...scanned.warnings, ...labels, ...(plan.weights ? hints : [])])
    planner.warn(warning);
  if (plan.weights)
    await warnOfQueries(planner, scanned.table.source, 'file' in input ? input : undefined);
  const spared = scanned.table.classes.filter((name) => read.missing?.includes(name));
  if (spared.length > 0)
    planner.warn(
      message`MISSING_SPARES_LABEL: {missing} spares the label, so ${classNames(spared)} still counts as a class. To leave such rows out of the classes, remove them or empty their labels first.`,
    );
  if (scanned.table.classes.length < 2) return scanned;
  if ('file' in input) {
    const { classes, schema } = scanned.table;
    const hint = severalClassesNote(classes, schema.columns[schema.label].name);
    scanned = { ...scanned, notes: [...scanned.notes, ...hint] };
  }
  if (plan.only) scanned = await withOnly(planner, scanned, plan.only, plan.depth === 'values');
  if (plan.weights && scanned.table.classes.length > 1) {
    const { table, notes } = await withCorrections(
      planner,
      scanned.table,
      'file' in input ? input : undefined,
      weightColumn,
    );
    scanned = { ...scanned, table, notes: [...scanned.notes, ...notes] };
  }
  if (plan.learn === 'nothing' || isSparse(scanned.table)) return scanned;
  return withLearning(planner, scanned, settings, plan);
}

function withoutNamedFeatures(read: Settings['read'], { named = [] }: ReadPlan): Settings['read'] {
  const hidden = named.filter(({ isFeature }) => !isFeature).map(({ name }) => name);
  if (hidden.length === 0) return read;
  const others = (names?: string[]): string[] | undefined =>
    names?.filter((name) => !hidden.includes(name));
  const { ignore = [], categorical, numeric } = read;
  return {
    ...read,
    ignore: [...ignore, ...hidden],
    categorical: others(categorical),
    numeric: others(numeric),
  };
}

/** The same, for a table whose label column must hold classes. */
export async function readClasses(...reading: Parameters<typeof readTable>): Promise<ScannedTable> {
  const scanned = await readTable(...reading);
  const { labelFailure } = scanned;
  if (labelFailure) throw errorOf(labelFailure);
  return scanned;
}

async function withLearning(
  planner: Planner,
  scanned: ScannedTable,
  settings: Pick<Settings, 'read' | 'scale'>,
  { learn, distances }: ReadPlan,
): Promise<ScannedTable> {
  const { schema, notes, withdrawn, warnings, flattened, repeatsRows } = await learnTable(
    planner,
    scanned.table,
    settings.read,
    learn === 'roles',
    scanned.excerpt,
  );
  const table = { ...scanned.table, schema };
  for (const warning of warnings) planner.warn(warning);
  if (distances && flattened.length > 0 && ['minmax', 'standard'].includes(settings.scale))
    planner.warn(
      message`OUTLIER_FLATTENS: An outlier flattens ${listed(flattened, 5)}, which then hardly counts in distances. Pass {scale=robust}.`,
    );
  if (distances) await warnOfConflicts(planner, table, repeatsRows);
  return {
    ...scanned,
    table,
    notes: [
      ...scanned.notes.filter((note) => !withdrawn.some((other) => isDeepStrictEqual(note, other))),
      ...notes,
    ],
  };
}
