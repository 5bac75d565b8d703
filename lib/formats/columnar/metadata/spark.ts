import type { AddedColumn } from '../../added-columns.js';

export const SPARK_SCHEMA = 'org.apache.spark.sql.parquet.row.metadata';
const SPARK_TYPES = { integer: 'long', real: 'double', text: 'string' };

/** Spark trusts its own list of columns, and would hide any that are not on it. */
export function withSparkFields(
  metadata: Map<string, string>,
  added: readonly AddedColumn[],
): Map<string, string> {
  const known = metadata.get(SPARK_SCHEMA);
  if (!known) return metadata;
  const schema = JSON.parse(known);
  schema.fields.push(
    ...added.map(({ name, type }) => ({
      name,
      type: SPARK_TYPES[type],
      nullable: true,
      metadata: {},
    })),
  );
  return new Map(metadata).set(SPARK_SCHEMA, JSON.stringify(schema));
}

export function sparkSchemaFor(names: readonly string[], json: string): string {
  const schema: { fields: { name: string }[] } = JSON.parse(json);
  const fields = new Map(schema.fields.map((field) => [field.name, field]));
  return JSON.stringify({ ...schema, fields: names.flatMap((name) => fields.get(name) ?? []) });
}
