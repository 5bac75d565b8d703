// A lake's own schema decides its columns, their order and their types. Its files only hold values.

import { type DataType, Decimal, Field, List, Map_, Struct as StructType } from 'apache-arrow';
import { quoted } from '../../wording.js';
import { EXTENSION_NAME } from '../columnar/compute/format-column.js';
import { UnsupportedFeature } from '../faults.js';
import { itemOfList } from '../parquet/convert/to-logical.js';
import { columnsIn, type SchemaNode } from '../parquet/metadata/schema.js';
import { binaryOf, type Struct } from '../parquet/metadata/thrift.js';
import { ELEMENT, FILE } from '../parquet/spec.js';

const UUID: [string, string][] = [
  [EXTENSION_NAME, 'arrow.uuid'],
  ['ARROW:extension:metadata', ''],
];

/** As Delta's log spells it. `Own` is what else a lake knows of a field. */
export type LakeField<Own> = Own & { name: string; type: LakeType<Own>; nullable?: boolean };

export type LakeType<Own> =
  | string
  | { type: 'struct'; fields: LakeField<Own>[] }
  | { type: 'array'; elementType: LakeType<Own> }
  | { type: 'map'; keyType: LakeType<Own>; valueType: LakeType<Own> };

/** Inner fields may all be null, since writers differ in what they promise there. */
export function arrowFields<Own>(
  fields: readonly LakeField<Own>[],
  primitiveOf: (name: string) => DataType | undefined,
): Field[] {
  const fieldOf = (name: string, type: LakeType<Own>, column: string, nullable = true): Field =>
    new Field(name, typeOf(type, column), nullable, new Map(type === 'uuid' ? UUID : []));
  const typeOf = (type: LakeType<Own>, column: string): DataType => {
    if (typeof type === 'string') {
      const [, precision, scale] = /^decimal\( *([1-3]?\d), *([1-3]?\d) *\)$/.exec(type) ?? [];
      const known = scale ? new Decimal(Number(scale), Number(precision)) : primitiveOf(type);
      if (known) return known;
      throw new UnsupportedFeature(`the type ${quoted(type)} in column ${quoted(column)}`);
    }
    if (type.type === 'array') return new List(fieldOf('element', type.elementType, column));
    if (type.type === 'struct')
      return new StructType(type.fields.map((field) => fieldOf(nameOf(field), field.type, column)));
    const pair = new StructType([
      fieldOf('key', type.keyType, column, false),
      fieldOf('value', type.valueType, column),
    ]);
    return new Map_(new Field('key_value', pair as Map_['childType'], false));
  };
  const names = new Set(fields.map(nameOf));
  if (names.size < Math.max(1, fields.length))
    throw new RangeError('The schema has no columns, or one twice');
  return fields.map(({ name, type, nullable }) => fieldOf(name, type, name, nullable !== false));
}

function nameOf({ name }: { name: string }): string {
  if (typeof name === 'string') return name;
  throw new RangeError('A field has no name');
}

/**
 * Changes a data file's footer, so that its columns have the names of the fields that they match. One
 * that matches none gets a name that no column has. The writer's hints go.
 */
export function renameAs<Own>(
  file: Struct,
  columns: readonly LakeField<Own>[],
  matcherFor: (siblings: SchemaNode[]) => (node: SchemaNode, field: LakeField<Own>) => boolean,
): void {
  const rename = (nodes: SchemaNode[], fields: readonly LakeField<Own>[]): void => {
    const matches = matcherFor(nodes);
    for (const node of nodes) {
      const field = fields.find((each) => matches(node, each));
      if (field) descend(node, field.type);
      node.element.set(ELEMENT.name, binaryOf(field?.name ?? `\0${node.name}`));
    }
  };
  const descend = (node: SchemaNode | undefined, type: LakeType<Own>): void => {
    if (!node?.children.length || typeof type === 'string') return;
    if (type.type === 'struct') rename(node.children, type.fields);
    else if (type.type === 'array') descend(itemOfList(node), type.elementType);
    else
      for (const [at, side] of [type.keyType, type.valueType].entries())
        descend(node.children[0].children[at], side);
  };
  rename(columnsIn(file), columns);
  file.delete(FILE.keyValues);
}

export function hasIds(nodes: readonly SchemaNode[]): boolean {
  return nodes.some(({ element }) => element.has(ELEMENT.id));
}
