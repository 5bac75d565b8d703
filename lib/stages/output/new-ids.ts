import type { Planner } from '../../engine/planner.js';
import type { BlockData, Codec } from '../../formats/codec.js';
import { sequence } from '../../math/sequences.js';
import { type Message, message } from '../../messages.js';
import type { Option } from '../../options/option.js';
import { oneOf } from '../../options/types.js';
import type { Schema } from '../../table/schema.js';
import { listed } from '../../wording.js';
import type { Block, Table } from '../blocks/table.js';

export const NEW_IDS = {
  type: oneOf(['copy', 'blank', 'fresh']),
  default: 'copy',
  help: "what new rows get as identifiers: copy (the parent's), blank or fresh",
} satisfies Option;

export type NewIds = 'copy' | 'blank' | 'fresh';

/** How to change the identifiers of synthetic rows. They are numbered from `firstRow`. */
export interface IdChange {
  how: Exclude<NewIds, 'copy'>;
  firstRow: number;
}

/** The columns that name rows. A key that repeats names a group, to which a new row belongs as its parent does. */
function rowIdentifiers({ columns }: Schema): number[] {
  return [...columns.keys()].filter(
    (column) => columns[column].type === 'identifier' && !columns[column].repeats,
  );
}

/** A fresh number goes on from the column's greatest. A fresh text says what it is. */
export function withNewIds(
  codec: Codec,
  schema: Schema,
  bytes: BlockData,
  { firstRow, rows }: Block,
  change: IdChange,
): BlockData {
  return rowIdentifiers(schema).reduce((block, column) => {
    const { greatest, storage } = schema.columns[column];
    const cells = sequence(rows).map((row) => {
      const number = firstRow + row - change.firstRow + 1;
      if (change.how === 'blank') return null;
      return greatest === undefined || storage === 'text'
        ? `synthetic-${number}`
        : String(above(greatest) + BigInt(number));
    });
    return codec.withCells(block, column, cells);
  }, bytes);
}

/** Past 2^53 the true greatest may have been rounded down. */
function above(greatest: number): bigint {
  return BigInt(
    Number.isSafeInteger(greatest)
      ? greatest
      : Math.ceil(greatest + Math.abs(greatest) * Number.EPSILON),
  );
}

/** Says what new rows have for identifiers, or that the option found none. */
export function idNotes(planner: Planner, { schema, blocks }: Table, how: NewIds): Message[] {
  const names = rowIdentifiers(schema).map((column) => schema.columns[column].name);
  const grown = blocks.some(({ provenanceKey }) => provenanceKey);
  if (how !== 'copy' && (names.length === 0 || !grown))
    planner.warn(
      message`NO_NEW_IDS: {newIds} changes nothing, since the table ${grown ? 'has no column that identifies its rows' : 'gains no row'}.`,
    );
  return how === 'copy' && grown && names.length > 0
    ? [
        message`IDS_REPEATED: New rows repeat their parents' ${listed(names, 5)}. {newIds=blank} or fresh changes that.`,
      ]
    : [];
}
