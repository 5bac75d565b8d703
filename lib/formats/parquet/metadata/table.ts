import type { Field as ArrowField } from 'apache-arrow';
import { uniqueNames } from '../../columnar/batch.js';
import type { ColumnarSource } from '../../source.js';
import { columnsIn, fieldOf, type SchemaNode } from './schema.js';
import { readStruct, type Struct } from './thrift.js';

/** What reading and writing need of a template. */
export interface ParquetTable {
  template: Struct;
  nodes: SchemaNode[];
  fields: ArrowField[];
}

/** `categorical` names the columns that keep their dictionaries. */
export function parquetTable(template: Struct, categorical: ReadonlySet<string>): ParquetTable {
  const nodes = columnsIn(template);
  const names = uniqueNames(nodes.map(({ name }) => name));
  const fields = nodes.map((node, at) =>
    fieldOf(node, node.children.length === 0 && categorical.has(node.name)).clone({
      name: names[at],
    }),
  );
  return { template, nodes, fields };
}

let last: { layout?: string; table: ParquetTable } | undefined;

/** Of a source's own template. A worker serves one source for long, so the last is kept. */
export function parquetTableOf(source: ColumnarSource): ParquetTable {
  const { layout } = source;
  if (last?.layout !== layout)
    last = {
      layout,
      table: parquetTable(
        readStruct(Buffer.from(layout as string, 'base64')),
        categoricalIn(source),
      ),
    };
  return last?.table as ParquetTable;
}

export function categoricalIn({ columns }: ColumnarSource): Set<string> {
  return new Set(columns.filter(({ type }) => type === 'categorical').map(({ name }) => name));
}
