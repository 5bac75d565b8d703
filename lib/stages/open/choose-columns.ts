// --columns: the table loses the other columns before any stage sees them.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import type { BlockSpan } from '../../formats/blocks.js';
import { storedBlock } from '../../formats/columnar/batch.js';
import type { ColumnarFormat } from '../../formats/format.js';
import type { OpenedInput } from '../../formats/input.js';
import type { ReadOptions } from '../../formats/options.js';
import { formatNamed, textFormatOf } from '../../formats/registry.js';
import type { Source } from '../../formats/source.js';
import { mention, say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import {
  findColumn,
  labelNote,
  namedLikeAdded,
  namedLikeCorrection,
} from '../../table/column-names.js';
import type { TypeOptions } from '../../table/infer.js';
import { quoted } from '../../wording.js';
import { labelFor, type ReadPlan } from '../blocks/read-plan.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import { type Rewritten, rewriteBlocks } from './rewrite.js';

export const chooseColumnsTask = defineTask(
  'choose-columns',
  'read',
  async (
    { source, columns }: { source: Source; columns: number[] },
    span: BlockSpan,
    { scratch, key },
  ): Promise<Rewritten> => {
    const reader = new BlockReader(scratch, source);
    const block = reader.codec.select(await reader.read(span), columns);
    return { span: await scratch.putBytes(key, storedBlock(block)), leftOut: 0 };
  },
  ({ source }, span) => parseCost(source, span),
);

/** The columns that stay, by their positions in the input, and the table that they make. */
export interface ColumnChoice {
  columns: number[];
  source: Pick<Source, 'columns' | 'label' | 'padding' | 'notes'>;
}

/** First come those that are listed, then those that other options name or that hold weights, and then the label. */
export function columnChoiceOf(
  source: Source,
  options: ReadOptions & TypeOptions & { columns: string[] },
  plan: ReadPlan,
): ColumnChoice {
  const names = source.columns.map(({ name }) => name);
  const label = labelFor(source, options, plan);
  const listed = options.columns
    .filter((name) => !namedLikeAdded(name) || names.includes(name))
    .map((name) => findColumn(names, name, 'columns'));
  const twice = listed.find((column, at) => listed.indexOf(column) < at);
  if (twice !== undefined) throw invalidOption(say`{columns} names ${quoted(names[twice])} twice.`);
  const element = listed.map((column) => source.columns[column].element).find(Boolean);
  if (element)
    throw invalidOption(say`{columns} takes whole vectors. Name ${quoted(names[element.of])}.`);
  const named = namedByOthers(options, plan).map(({ option, name }) => {
    const column = findColumn(names, name, option);
    if (names[column] === name) return source.columns[column].element?.of ?? column;
    throw invalidOption(
      say`Beside {columns}, a position is ambiguous. Give ${mention(option, names[column])}.`,
    );
  });
  const others = [...names.keys()].filter(
    (at) => at !== label.column && (named.includes(at) || namedLikeCorrection(names[at])),
  );
  const stored = [...new Set([...listed, ...others, label.column])];
  // Weka's weight after a row is no attribute, and stays last.
  const rank = (column: number): number =>
    formatNamed(source.format).holds.fixedOrder
      ? column
      : Number(source.columns[column].afterRow ?? 0);
  stored.sort((a, b) => rank(a) - rank(b));
  const elements = [...names.keys()].filter((at) =>
    stored.includes(source.columns[at].element?.of ?? -1),
  );
  const columns = [...stored, ...elements];
  return {
    columns,
    source: {
      columns: columns.map((column) => {
        const { element, ...declared } = source.columns[column];
        if (element)
          return { ...declared, element: { ...element, of: stored.indexOf(element.of) } };
        const isWanted = listed.includes(column) || column === label.column;
        return isWanted ? declared : { ...declared, unlisted: true };
      }),
      label: stored.indexOf(label.column),
      padding: undefined,
      notes: labelNote(label, names),
    },
  };
}

function namedByOthers(
  options: ReadOptions & TypeOptions,
  { named = [] }: ReadPlan,
): { option: string; name: string }[] {
  const reading = ['label', 'weightColumn', 'ignore', 'categorical', 'numeric'] as const;
  return [
    ...named,
    ...reading.flatMap((option) =>
      [options[option] ?? []].flat().map((name) => ({ option, name })),
    ),
  ];
}

export async function chooseColumns(
  planner: Planner,
  opened: OpenedInput,
  { columns, source: chosen }: ColumnChoice,
): Promise<OpenedInput> {
  const { source } = opened;
  const { pages } = formatNamed(source.format) as ColumnarFormat;
  const narrowed =
    pages?.withColumns(opened, columns) ??
    (await rewriteBlocks(planner, opened, chooseColumnsTask, { source, columns }));
  const result = {
    ...narrowed,
    source: {
      ...narrowed.source,
      ...chosen,
      numericLabel: source.numericLabel && columns[chosen.label as number] === source.label,
      notes: [...source.notes, ...chosen.notes],
    },
    ranges: opened.ranges && columns.map((column) => opened.ranges?.[column] ?? null),
    shares: undefined,
  };
  if (source.kind !== 'text') return result;
  const { scratch } = planner;
  const preamble = await planner.once('chosen-preamble', async (key) => {
    const whole = await scratch.store.get(source.preamble);
    const select = textFormatOf(source).selectInPreamble;
    return scratch.putBytes(key, select?.(whole, source, columns) ?? whole);
  });
  return {
    ...result,
    source: { ...source, ...result.source, kind: 'text', preamble, descriptions: undefined },
  };
}
