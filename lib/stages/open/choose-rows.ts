// --where: the blocks lose the other rows before any stage sees them.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { BlockSpan } from '../../formats/blocks.js';
import type { CellType } from '../../formats/codec.js';
import { noRowMeets } from '../../formats/faults.js';
import {
  type Comparison,
  type Condition,
  comparisonsIn,
  faultAt,
} from '../../formats/filter/condition.js';
import type { Cells } from '../../formats/filter/order.js';
import { rowsMeeting } from '../../formats/filter/truth.js';
import type { OpenedInput } from '../../formats/input.js';
import type { Source } from '../../formats/source.js';
import { message } from '../../messages.js';
import { didYouMean } from '../../table/column-names.js';
import { listed, plural, quoted } from '../../wording.js';
import { BlockReader } from '../blocks/reader.js';
import { columnsCost } from '../blocks/speeds.js';
import { type Rewritten, rewriteBlocks } from './rewrite.js';

/** A column that the condition names. */
export interface TestedColumn extends Pick<Cells, 'holdsTimes'> {
  /** As the condition spells it. */
  spelling: string;
  column: number;
  /** For a text file: the type that all its cells show. */
  storage?: CellType;
}

interface Shared {
  source: Source;
  condition: Condition;
  tested: TestedColumn[];
}

export const chooseRowsTask = defineTask(
  'choose-rows',
  'read',
  async (
    { source, condition, tested }: Shared,
    span: BlockSpan,
    { scratch, key },
  ): Promise<Rewritten> => {
    const reader = new BlockReader(scratch, source);
    const block = await reader.read(span, { columns: tested.map(({ column }) => column) });
    const cells = new Map(
      tested.map(({ spelling, column, storage, holdsTimes }) => {
        const { name } = source.columns[column];
        return [spelling, { name, data: reader.typed(block, column, storage), holdsTimes }];
      }),
    );
    const rows = rowsMeeting(condition, (spelling) => cells.get(spelling) as Cells);
    const [{ data }] = cells.values();
    const leftOut = data.length - rows.length;
    if (rows.length === 0) return { leftOut };
    return { leftOut, span: leftOut > 0 ? await reader.withRows(span, block, rows, key) : span };
  },
  ({ source, tested }, span) => columnsCost(source, span, tested.length),
);

/** As in SQL, a name's case counts only where that tells two columns apart. */
export function testedColumns({ columns }: Source, condition: Condition): TestedColumn[] {
  const names = columns.map(({ name, element }) => (element ? '' : name));
  const find = (comparison: Comparison): number => {
    const { column: wanted } = comparison;
    const matching = (fold: (name: string) => string): number[] =>
      names.flatMap((name, at) => (fold(name) === fold(wanted) ? at : []));
    const found = names.includes(wanted)
      ? matching(String)
      : matching((name) => name.toLowerCase());
    if (found.length === 1) return found[0];
    if (found.length > 1)
      throw faultAt(comparison, `${found.length} columns have this name.`, 'AMBIGUOUS_INPUT');
    throw faultAt(
      comparison,
      `there is no column ${quoted(wanted)}. ${didYouMean(names, wanted)}The columns are ${listed(names.filter(Boolean), 100)}.`,
      'UNKNOWN_COLUMN',
    );
  };
  const spellings = new Map(
    comparisonsIn(condition)
      .reverse()
      .map((each) => [each.column, each]),
  );
  return [...spellings].reverse().map(([spelling, comparison]) => {
    const column = find(comparison);
    return { spelling, column, holdsTimes: columns[column].type === 'date' };
  });
}

/** `skippedFiles` were ruled out by their partitions. */
export async function chooseRows(
  planner: Planner,
  opened: OpenedInput,
  shared: Omit<Shared, 'source'>,
  skippedFiles: number,
): Promise<OpenedInput> {
  const { source } = opened;
  const { leftOut, ...chosen } = await rewriteBlocks(
    planner,
    opened,
    chooseRowsTask,
    { ...shared, source },
    ({ paged }) => !paged?.meetsCondition,
  );
  if (chosen.spans.length === 0) throw noRowMeets(source.name);
  const rows = leftOut + (source.leftOut?.rows ?? 0);
  const files =
    skippedFiles > 0 ? `, and ${plural(skippedFiles, 'file')} that it need not open` : '';
  const note = message`ROWS_LEFT_OUT: {where} leaves out ${plural(rows, 'row')}${files}.`;
  return {
    ...chosen,
    source: { ...source, leftOut: { rows, files: skippedFiles }, notes: [...source.notes, note] },
    rows: opened.rows && opened.rows - leftOut,
    ranges: leftOut > 0 ? undefined : opened.ranges,
    parts: undefined,
  };
}
