import { Field as ArrowField, DataType, Schema } from 'apache-arrow';
import {
  DESCRIPTION_KEY,
  type SampleDescription,
  withDescription,
} from '../../../table/sample-description.js';
import type { DeclaredColumn } from '../../../table/schema.js';
import type { AddedColumn } from '../../added-columns.js';
import { addedData } from '../../columnar/compute/build.js';
import { decodeSchema, schemaMessage } from '../../columnar/ipc/schema-message.js';
import { declare } from '../../columnar/metadata/declare.js';
import { PANDAS, pandasHints } from '../../columnar/metadata/pandas.js';
import { metadataFor } from '../../columnar/metadata/part-metadata.js';
import { withSparkFields } from '../../columnar/metadata/spark.js';
import { CONVERTED, ELEMENT, FILE, KEY_VALUE, LOGICAL, PHYSICAL, REPETITION } from '../spec.js';
import { columnsIn, elementsOf, fieldOf, isAnnotated, leavesOf, physicalOf } from './schema.js';
import {
  binaryOf,
  bytesIn,
  i32,
  nested,
  numberIn,
  type Struct,
  setStructs,
  structOf,
  structsIn,
} from './thrift.js';

// A template is a footer without row groups: the schema, and the metadata of whatever wrote the file.

export const ARROW_SCHEMA = 'ARROW:schema';
/** Java's readers distrust statistics unless this has the form "NAME version N". N is the writer's, so that a release changes no bytes. */
const CREATED_BY = 'evenkeel version 1';

export function metadataOf(template: Struct): Map<string, string> {
  return new Map(
    structsIn(template, FILE.keyValues).map((pair) => [
      String(bytesIn(pair, KEY_VALUE.key)),
      String(bytesIn(pair, KEY_VALUE.value) ?? ''),
    ]),
  );
}

/** Arrow's writers record what Parquet has no type for, such as categories and durations. It is only a hint. */
export function arrowSchemaOf(template: Struct): Schema | undefined {
  try {
    const bytes = Buffer.from(metadataOf(template).get(ARROW_SCHEMA) as string, 'base64');
    const schema = decodeSchema(bytes.subarray(bytes.readInt32LE() === -1 ? 8 : 4));
    return schema.fields.length === numberIn(structsIn(template, FILE.schema)[0], ELEMENT.children)
      ? schema
      : undefined;
  } catch {
    return undefined;
  }
}

/** By column, the field that its writer had, where that is recorded. */
export function hintsOf(template: Struct): (ArrowField | undefined)[] {
  return (
    arrowSchemaOf(template)?.fields ??
    pandasHints(metadataOf(template).get(PANDAS), () =>
      columnsIn(template).map((node) => fieldOf(node)),
    )
  );
}

/**
 * Whether its row groups can stand in a file of ours. Without a declared order, their bounds may be
 * wrong, which readers tell by the writer's name. fastparquet's lack those that others read.
 */
export function hasSoundGroups(file: Struct): boolean {
  return (
    file.has(FILE.columnOrders) && !String(bytesIn(file, FILE.createdBy)).includes('fastparquet')
  );
}

export function declareColumns(template: Struct): DeclaredColumn[] {
  const hints = hintsOf(template);
  return columnsIn(template).map((node, at): DeclaredColumn => {
    const declared = declare(fieldOf(node));
    const { name, type } = declared;
    if (type === 'nested') return declared;
    const hint = hints[at];
    if (DataType.isDictionary(hint?.type)) return { name, type: 'categorical' };
    const timed =
      (hint && declare(hint).type === 'date') ||
      physicalOf(node) === PHYSICAL.int96 ||
      isAnnotated(node, 'interval');
    return { name, type: timed ? 'date' : type };
  });
}

/** The template with other top-level columns, each as its schema elements, and other metadata. It names us as its writer. */
export function withColumns(
  template: Struct,
  columns: Struct[][],
  metadata: Map<string, string>,
): Struct {
  const file = new Map(template).set(FILE.createdBy, binaryOf(CREATED_BY));
  const root = new Map(structsIn(template, FILE.schema)[0]).set(
    ELEMENT.children,
    i32(columns.length),
  );
  setStructs(file, FILE.schema, [root, ...columns.flat()]);
  setStructs(
    file,
    FILE.keyValues,
    [...metadata].map(([key, value]) =>
      structOf({ [KEY_VALUE.key]: binaryOf(key), [KEY_VALUE.value]: binaryOf(value) }),
    ),
  );
  // Each leaf's values are ordered as its type says.
  setStructs(
    file,
    FILE.columnOrders,
    columnsIn(file)
      .flatMap(leavesOf)
      .map(() => structOf({ 1: nested({}) })),
  );
  return file;
}

export function withArrowSchema(
  metadata: Map<string, string>,
  schema: Schema,
): Map<string, string> {
  return new Map(metadata).set(ARROW_SCHEMA, Buffer.from(schemaMessage(schema)).toString('base64'));
}

/** For a file whose rows come from another format, with the types that they had there. */
export function newTemplate(columns: Struct[][], schema: Schema): Struct {
  const empty = structOf({ [FILE.version]: i32(1) });
  setStructs(empty, FILE.schema, [structOf({ [ELEMENT.name]: binaryOf('schema') })]);
  return withColumns(empty, columns, withArrowSchema(schema.metadata, schema));
}

export function withAdded(template: Struct, added: readonly AddedColumn[]): Struct {
  if (added.length === 0) return template;
  const elements = added.map(({ name, type }) => [
    structOf({
      [ELEMENT.type]: i32(
        { integer: PHYSICAL.int64, real: PHYSICAL.double, text: PHYSICAL.bytes }[type],
      ),
      [ELEMENT.repetition]: i32(REPETITION.optional),
      [ELEMENT.name]: binaryOf(name),
      ...(type === 'text' && {
        [ELEMENT.converted]: i32(CONVERTED.utf8),
        [ELEMENT.logical]: nested({ [LOGICAL.string]: nested({}) }),
      }),
    }),
  ]);
  const schema = arrowSchemaOf(template);
  const others = withSparkFields(metadataOf(template), added);
  others.delete(ARROW_SCHEMA);
  const fields = added.map((column) => new ArrowField(column.name, addedData(column).type, true));
  const metadata = schema
    ? withArrowSchema(others, new Schema([...schema.fields, ...fields], schema.metadata))
    : others;
  return withColumns(template, [...columnsIn(template).map(elementsOf), ...elements], metadata);
}

/** The template with just these columns, in this order. */
export function withOnlyColumns(template: Struct, columns: readonly number[]): Struct {
  const [nodes, schema] = [columnsIn(template), arrowSchemaOf(template)];
  const names = columns.map((column) => nodes[column].name);
  const metadata = metadataFor(names, metadataOf(template));
  metadata.delete(ARROW_SCHEMA);
  const fields = schema && columns.map((column) => schema.fields[column]);
  return withColumns(
    template,
    columns.map((column) => elementsOf(nodes[column])),
    schema
      ? withArrowSchema(metadata, new Schema(fields, metadataFor(names, schema.metadata)))
      : metadata,
  );
}

export function described(template: Struct, description?: SampleDescription): Struct {
  if (!description && !metadataOf(template).has(DESCRIPTION_KEY)) return template;
  const metadata = withDescription(metadataOf(template), description);
  const schema = arrowSchemaOf(template);
  // pyarrow takes the metadata from the Arrow schema, and other readers take the file's own.
  const both = schema
    ? withArrowSchema(
        metadata,
        new Schema(schema.fields, withDescription(schema.metadata, description)),
      )
    : metadata;
  return withColumns(template, columnsIn(template).map(elementsOf), both);
}
