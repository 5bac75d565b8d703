import { Binary, DataType, type Table, Utf8, type Vector, vectorFromArray } from 'apache-arrow';
import { tableOf } from './batch.js';
import { concatData } from './concat.js';

/** Polars writes strings as views. They become ordinary strings. */
export function withoutViews(table: Table): Table {
  const { fields, metadata } = table.schema;
  const plainTypes = fields.map(({ type }) =>
    DataType.isUtf8View(type) ? new Utf8() : DataType.isBinaryView(type) ? new Binary() : undefined,
  );
  if (!plainTypes.some(Boolean)) return table;
  const columns = plainTypes.map((type, at) => {
    const column = table.getChildAt(at) as Vector;
    return concatData(
      type ?? column.type,
      type ? vectorFromArray([...column], type).data : column.data,
    );
  });
  return tableOf({
    fields: fields.map((field, at) => field.clone({ type: columns[at].type })),
    metadata,
    columns,
    rows: table.numRows,
  });
}
