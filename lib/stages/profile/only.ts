// --only: the other rows lose their class, and so pass through as rows without a label do.

import * as z from 'zod/mini';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { BlockData } from '../../formats/codec.js';
import type { Source } from '../../formats/source.js';
import { CodeIndex } from '../../math/code-index.js';
import { sum } from '../../math/statistics.js';
import { message, say } from '../../messages.js';
import type { Option } from '../../options/option.js';
import { textual } from '../../options/types.js';
import { UNLABELLED } from '../../table/classes.js';
import { findColumn } from '../../table/column-names.js';
import { isSameValue } from '../../table/positive.js';
import { type Feature, featuresOf, type Schema } from '../../table/schema.js';
import { listed, plural, quoted } from '../../wording.js';
import type { ReadPlan } from '../blocks/read-plan.js';
import { BlockReader } from '../blocks/reader.js';
import { columnsCost } from '../blocks/speeds.js';
import { type Block, classSizes, labelsOf, scaledTo } from '../blocks/table.js';
import type { ScannedTable } from './scan.js';

const MAX_EXAMPLES = 5;
const error = 'must be like split=train';

export const ONLY = {
  type: textual('column=value', z.string({ error }).check(z.regex(/^[^=]+=./s, { error }))),
  help: 'resample just the rows with this value; the others pass through',
} satisfies Option;

export function parseOnly(text: string): ReadPlan['only'] {
  const at = text.indexOf('=');
  return { column: text.slice(0, at), value: text.slice(at + 1).trim() };
}

interface Shared {
  source: Source;
  schema: Schema;
  column: number;
  value: string;
  /** The features whose ranges are needed. */
  features: Feature[];
}

interface Marked {
  block: Block;
  outside: number;
  /** Some of the column's values. */
  examples: string[];
  /** By feature, among the rows that have the value. */
  lows: number[];
  highs: number[];
}

export const markOnlyTask = defineTask(
  'mark-only',
  'read',
  async (shared: Shared, block: Block, { scratch, key }): Promise<Marked> => {
    const { source, column, features } = shared;
    const reader = new BlockReader(scratch, source);
    const labels = await labelsOf(scratch, block);
    const columns = [column, ...features.map((feature) => feature.column)];
    const found = await reader.borrow(block.span, { columns }, (rows) => {
      const { inside, examples } = rowsWith(reader, rows, shared);
      const values = features.length > 0 ? reader.codec.features(rows, features) : [];
      return { inside, examples, ...rangesIn(values, features.length, inside) };
    });
    const { inside, ...seen } = found;
    const counts = new Int32Array(block.counts.length);
    let outside = 0;
    for (let row = 0; row < labels.length; row++) {
      if (!inside[row]) {
        labels[row] = UNLABELLED;
        outside++;
      } else if (labels[row] < UNLABELLED) counts[labels[row]]++;
    }
    await scratch.putArrays(key, { label: labels });
    return { ...seen, outside, block: { ...block, counts: [...counts], labels: { key } } };
  },
  ({ source, features }, { span }) => columnsCost(source, span, 1 + features.length),
);

/** Only one row of each value becomes a string. */
function rowsWith(
  reader: BlockReader,
  block: BlockData,
  { schema, column, value }: Shared,
): { inside: Uint8Array; examples: string[] } {
  const { codec } = reader;
  const codes = codec.features(block, [{ column, categorical: true }]);
  const [index, firstRows] = [new CodeIndex(), [] as number[]];
  const numbers = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    numbers[row] = index.add(Number.isNaN(codes[row]) ? -1 : codes[row]);
    if (index.size > firstRows.length) firstRows.push(row);
  }
  const names = reader.spellings(codec.take(block, Int32Array.from(firstRows)), column, schema);
  const matches = Uint8Array.from(index.codes, (code) =>
    Number(isSameValue(names.get(code), value)),
  );
  const inside = new Uint8Array(codes.length);
  for (let row = 0; row < codes.length; row++) inside[row] = matches[numbers[row]];
  return { inside, examples: [...names.values()].slice(0, MAX_EXAMPLES) };
}

function rangesIn(
  values: ArrayLike<number>,
  width: number,
  inside: Uint8Array,
): Pick<Marked, 'lows' | 'highs'> {
  const [lows, highs] = [1, -1].map((sign) =>
    new Float64Array(width).fill(sign * Number.MAX_VALUE),
  );
  for (let row = 0; width > 0 && row < inside.length; row++)
    for (let axis = 0, at = row * width; inside[row] && axis < width; axis++, at++) {
      if (values[at] < lows[axis]) lows[axis] = values[at];
      if (values[at] > highs[axis]) highs[axis] = values[at];
    }
  return { lows: [...lows], highs: [...highs] };
}

/** The table in which only the rows with one value have a class. With `ranges`, their ranges are measured too. */
export function withOnly(
  planner: Planner,
  scanned: ScannedTable,
  only: NonNullable<ReadPlan['only']>,
  ranges: boolean,
): Promise<ScannedTable> {
  const { table, excerpt } = scanned;
  const { source, schema, blocks } = table;
  const column = findColumn(
    schema.columns.map(({ name }) => name),
    only.column,
    'only',
  );
  const named = `${quoted(only.value)} in column ${quoted(schema.columns[column].name)}`;
  const features = ranges ? featuresOf(schema).filter(({ categorical }) => !categorical) : [];
  return planner.reduce(
    markOnlyTask,
    { source, schema, column, value: only.value, features },
    [...blocks, ...(excerpt ?? [])],
    async (results): Promise<ScannedTable> => {
      const all: Marked[] = [];
      for await (const result of results) all.push(result);
      const marked = all.slice(0, blocks.length);
      const sizes = classSizes({ ...table, blocks: marked.map(({ block }) => block) });
      // Classes are numbered from the largest down.
      const order = [...sizes.keys()]
        .filter((label) => sizes[label] > 0)
        .sort((a, b) => sizes[b] - sizes[a]);
      if (order.length < 2) {
        const examples = new Set(marked.flatMap((each) => each.examples));
        throw new EvenkeelError(
          'ONE_CLASS',
          order.length === 0
            ? say`{only}: no labelled row has ${named}. It holds values such as ${listed([...examples].slice(0, MAX_EXAMPLES))}.`
            : say`{only}: the rows with ${named} are all of class ${quoted(table.classes[order[0]])}, so there is nothing to balance.`,
        );
      }
      const classOf = sizes.map((_, label) => Math.max(0, order.indexOf(label)));
      const renumbered = all.map(({ block }) => ({
        ...block,
        counts: order.map((label) => block.counts[label]),
        labels: { ...(block.labels as { key: string }), classOf },
      }));
      const outside = sum(marked.map((each) => each.outside));
      return {
        ...scanned,
        table: {
          ...table,
          schema: withChosenRanges(schema, features, marked),
          classes: order.map((label) => table.classes[label]),
          blocks: renumbered.slice(0, blocks.length),
          hasChosenRows: true,
        },
        excerpt: excerpt && renumbered.slice(blocks.length),
        notes: [
          ...scanned.notes,
          message`ROWS_OUTSIDE_ONLY: ${plural(outside, 'row lacks', 'rows lack')} ${named}. Such rows pass through unchanged, and count in no class.`,
        ],
      };
    },
    (measured) => ({
      ...measured,
      table: scaledTo(
        measured.table,
        blocks.map(({ span }) => span),
      ),
    }),
  );
}

function withChosenRanges(schema: Schema, features: Feature[], marked: Marked[]): Schema {
  const columns = [...schema.columns];
  for (const [axis, { column }] of features.entries()) {
    const min = marked.reduce((least, { lows }) => Math.min(least, lows[axis]), Infinity);
    const max = marked.reduce((most, { highs }) => Math.max(most, highs[axis]), -Infinity);
    const chosenRange = min <= max ? { min, max } : { min: 0, max: 0 };
    columns[column] = { ...columns[column], chosenRange };
  }
  return { ...schema, columns };
}
