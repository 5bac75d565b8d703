import { DataType, Dictionary, type Field, Int32, Schema, Timestamp } from 'apache-arrow';
import { nullData } from '../../columnar/compute/cast.js';
import { normalizeFields } from '../../columnar/compute/normalize.js';
import { ANY_ZONE, uniteFields } from '../../columnar/compute/widen.js';
import type { MetadataMerger } from '../../columnar/metadata/part-metadata.js';
import { columnsIn, elementsOf, type SchemaNode, widthOf } from '../metadata/schema.js';
import { parquetTable } from '../metadata/table.js';
import { arrowSchemaOf, hintsOf, withArrowSchema, withColumns } from '../metadata/template.js';
import { i32, type Struct, writeStruct } from '../metadata/thrift.js';
import { ELEMENT, REPETITION } from '../spec.js';
import { logicalFieldsOf } from './conform.js';
import { storedColumn } from './from-logical.js';

/** One of the schemas that the parts have, with the first part that has it. */
export interface PartLayout {
  name: string;
  template: Struct;
  blank: readonly string[];
}

/** The template of a table whose `files` have these layouts. */
export function uniteTemplates(
  layouts: readonly PartLayout[],
  merger: MetadataMerger,
  files: number,
): Struct {
  const [{ template }] = layouts;
  const own = arrowSchemaOf(template);
  const { columns, hints } =
    layouts.length > 1
      ? uniteColumns(layouts)
      : { columns: columnsIn(template).map(elementsOf), hints: own?.fields };
  const table = parquetTable(template, new Set());
  const known = hintsOf(template);
  const fields = hints ?? table.fields.map((field, at) => known[at] ?? field);
  // Only a column of text keeps its dictionary, and each file has its own.
  const texts = new Set(
    table.nodes
      .filter((node) => !node.children.length && widthOf(node) === 0)
      .map(({ name }) => name),
  );
  const metadata = merger.merged(
    fields,
    ({ name }) => files === 1 && (own !== undefined || texts.has(name)),
  );
  if (!hints) return withColumns(template, columns, metadata);
  const schema = new Schema(files > 1 ? hints.map(withWideIndexes) : hints, metadata);
  return withColumns(template, columns, withArrowSchema(metadata, schema));
}

/** Together, the parts may have more categories than each one's indexes can number. */
function withWideIndexes(field: Field): Field {
  const { type } = field;
  if (!DataType.isDictionary(type) || type.indices.bitWidth >= 32) return field;
  return field.clone({
    type: new Dictionary(type.dictionary, new Int32(), type.id, type.isOrdered),
  });
}

/** A column that all parts store alike is stored so again, whatever it means. Any other is stored anew. */
function uniteColumns(layouts: readonly PartLayout[]): { columns: Struct[][]; hints: Field[] } {
  const parts = layouts.map(({ template, ...part }) => {
    const table = parquetTable(template, new Set());
    const fields = normalizeFields(logicalFieldsOf(table), true);
    const places = new Map(fields.map(({ name }, at) => [name, at]));
    return { ...part, nodes: table.nodes, fields, places };
  });
  const fields = normalizeFields(uniteFields(parts), true);
  const columns = fields.map((field) => {
    const stored = parts.flatMap(({ nodes, fields, places, blank }) => {
      const at = places.get(field.name) ?? -1;
      const isSame = String(fields[at]?.type) === String(field.type);
      const hasValues = at >= 0 && !DataType.isNull(fields[at].type) && !blank.includes(field.name);
      return isSame || hasValues ? { node: nodes[at], layout: isSame && layoutOf(nodes[at]) } : [];
    });
    const [first] = stored;
    if (!first?.layout || stored.some(({ layout }) => layout !== first.layout))
      return storedColumn(field, nullData(field.type, 0)).elements;
    const [top, ...inner] = elementsOf(first.node);
    const loosens = field.nullable && first.node.repetition === REPETITION.required;
    return [
      loosens ? new Map(top).set(ELEMENT.repetition, i32(REPETITION.optional)) : top,
      ...inner,
    ];
  });
  const hints = fields.map((field) =>
    DataType.isTimestamp(field.type) && field.type.timezone === ANY_ZONE
      ? field.clone({ type: new Timestamp(field.type.unit) })
      : field,
  );
  return { columns, hints };
}

/** Equal for columns that differ at most in whether they may be null, and in their ids. */
function layoutOf(node: SchemaNode): string {
  const elements = elementsOf(node).map((element) => new Map(element));
  if (node.repetition !== REPETITION.repeated) elements[0].delete(ELEMENT.repetition);
  for (const element of elements) element.delete(ELEMENT.id);
  return Buffer.concat(elements.map(writeStruct)).toString('base64');
}
