import type { DeclaredColumn } from '../../table/schema.js';
import type { ColumnarSource } from '../source.js';

/** pandas stores its index as columns, which are never the label, or a range as a mere description. */
export function withPandasIndex(
  columns: DeclaredColumn[],
  metadata: ReadonlyMap<string, string>,
): Pick<ColumnarSource, 'columns' | 'notes'> {
  const index = indexIn(metadata.get('pandas'));
  const range = index.find(
    (level) =>
      typeof level === 'object' && (level?.name != null || level?.start !== 0 || level?.step !== 1),
  );
  return {
    columns: columns.map((column) =>
      index.includes(column.name) ? { ...column, incidental: true } : column,
    ),
    notes: range
      ? [
          'The pandas index is a range, which is stored in no column. It is not kept; call reset_index() first to keep it.',
        ]
      : [],
  };
}

function indexIn(json = '{}'): (string | Record<string, unknown> | null)[] {
  try {
    return [...(JSON.parse(json).index_columns ?? [])];
  } catch {
    return [];
  }
}
