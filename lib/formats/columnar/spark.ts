import { type Data, DataType, Field, Float64, Vector, vectorFromArray } from 'apache-arrow';
import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { sequence } from '../../math/sequences.js';
import type { DeclaredColumn } from '../../table/schema.js';
import { count, quoted } from '../../wording.js';
import type { AddedColumn } from '../added-columns.js';
import type { Batch } from './batch.js';
import { dataOf } from './take.js';
import { declare } from './values.js';

const SPARK_SCHEMA = 'org.apache.spark.sql.parquet.row.metadata';
const SPARK_TYPES = { integer: 'long', real: 'double', text: 'string' };
/** On a field that holds one element of a vector column: that column's position. */
const ELEMENT_OF = 'evenkeel.elementOf';
const DENSE = 1;

interface SparkVector {
  type: number;
  size: number | null;
  indices: Vector | null;
  values: Vector;
}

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

function isVector({ type }: Field): boolean {
  return (
    DataType.isStruct(type) &&
    type.children.map(({ name }) => name).join() === 'type,size,indices,values'
  );
}

/** The position of the vector column that a field is an element of. */
export function vectorOf(field: Field): number | undefined {
  const position = field.metadata.get(ELEMENT_OF);
  return position === undefined ? undefined : Number(position);
}

export function declareAll(fields: readonly Field[]): DeclaredColumn[] {
  const expanded = new Set(fields.map(vectorOf));
  return fields.map((field, at) =>
    expanded.has(at) ? { name: field.name, type: 'vector' } : declare(field),
  );
}

/** Adds a column for each element of Spark ML's vector columns, which stay too, so that real rows keep their form. */
export function expandVectors(batch: Batch): Batch {
  const [fields, columns] = [[...batch.fields], [...batch.columns]];
  for (const [position, field] of batch.fields.entries()) {
    if (!isVector(field)) continue;
    const vectors: (SparkVector | null)[] = [...new Vector([batch.columns[position]])];
    const sizes = new Set(
      vectors.flatMap((vector) =>
        vector ? [vector.type === DENSE ? vector.values.length : Number(vector.size)] : [],
      ),
    );
    const [size = 0] = sizes;
    if (sizes.size > 1 || size > LIMITS.columns) {
      throw new EvenkeelError(
        'LIMIT_EXCEEDED',
        `The vectors in column ${quoted(field.name)} must all have one size, of at most ${count(LIMITS.columns)}.`,
      );
    }
    const elements = sequence(size).map(() => new Float64Array(batch.rows));
    for (const [row, vector] of vectors.entries()) {
      if (!vector) for (const values of elements) values[row] = Number.NaN;
      const indices = vector?.type === DENSE ? undefined : vector?.indices?.toArray();
      for (const [at, value] of vector?.values.toArray().entries() ?? [])
        elements[indices?.[at] ?? at][row] = value;
    }
    for (const [at, values] of elements.entries()) {
      fields.push(
        new Field(
          `${field.name}[${at}]`,
          new Float64(),
          true,
          new Map([[ELEMENT_OF, String(position)]]),
        ),
      );
      columns.push(dataOf(new Float64(), batch.rows, { values }));
    }
  }
  return { ...batch, fields, columns };
}

/** Makes each vector again from its elements, as a dense one. */
export function rebuildVectors(batch: Batch): Batch {
  const columns = batch.columns.map((data, position): Data => {
    const elements = batch.columns.filter((_, at) => vectorOf(batch.fields[at]) === position);
    if (elements.length === 0) return data;
    const vectors = sequence(batch.rows).map((row) => {
      const values = elements.map((element) => element.values[row]);
      return values.every(Number.isNaN) ? null : { type: DENSE, size: null, indices: null, values };
    });
    return vectorFromArray(vectors, data.type).data[0];
  });
  return { ...batch, columns };
}
