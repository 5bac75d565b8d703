import { type Data, type Field, Null } from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { printable, quoted } from '../../../wording.js';
import type { Batch } from '../batch.js';
import { Uncastable } from './cast.js';
import { dataOf } from './data.js';

/** Makes a part's column that of the table, and says where that cannot be done. */
export function conforming(part: string, { name, type, nullable }: Field, cast: () => Data): Data {
  try {
    const data = cast();
    if (nullable || data.nullCount === 0) return data;
    throw new Uncastable('missing cells');
  } catch (cause) {
    if (!(cause instanceof Uncastable)) throw cause;
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `In ${part}, column ${quoted(name)} holds ${printable(cause.message)}, which the table's type ${printable(String(type))} cannot hold. Give it one type in all parts.`,
      { cause },
    );
  }
}

/** A batch in which no column has been read yet. Each is all null. */
export function unreadBatch(fields: readonly Field[], rows: number): Batch {
  const unread = dataOf(new Null(), rows, {});
  return {
    fields: fields.map((field) => field.clone({ type: unread.type })),
    metadata: new Map(),
    columns: fields.map(() => unread),
    rows,
  };
}
