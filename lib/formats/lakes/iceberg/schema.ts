import {
  Binary,
  Bool,
  type DataType,
  DateDay,
  type Field,
  FixedSizeBinary,
  Float32,
  Float64,
  Int32,
  Int64,
  Null,
  TimeMicrosecond,
  TimestampMicrosecond,
  TimestampNanosecond,
  Utf8,
} from 'apache-arrow';
import { quoted } from '../../../wording.js';
import type { FolderKeys } from '../../blocks.js';
import { UnsupportedFeature } from '../../faults.js';
import { numberIn, type Struct } from '../../parquet/metadata/thrift.js';
import { ELEMENT } from '../../parquet/spec.js';
import { arrowFields, hasIds, type LakeField, type LakeType, renameAs } from '../schema.js';
import type { StoredField, StoredType, TableMetadata } from './metadata.js';

interface Identified {
  id: number;
  /** What files without ids call it. */
  names?: string[];
}

export interface IcebergSchema {
  fields: LakeField<Identified>[];
  /** The values of columns that were added with a default, in the files from before. */
  defaults: FolderKeys;
}

interface NameMapping {
  'field-id'?: number;
  names: string[];
  fields?: NameMapping[];
}

const PRIMITIVES = new Map<string, DataType>(
  Object.entries({
    binary: new Binary(),
    boolean: new Bool(),
    date: new DateDay(),
    double: new Float64(),
    float: new Float32(),
    int: new Int32(),
    long: new Int64(),
    string: new Utf8(),
    time: new TimeMicrosecond(),
    timestamp: new TimestampMicrosecond(),
    timestamptz: new TimestampMicrosecond('UTC'),
    timestamp_ns: new TimestampNanosecond(),
    timestamptz_ns: new TimestampNanosecond('UTC'),
    unknown: new Null(),
    uuid: new FixedSizeBinary(16),
  }),
);

export function schemaOf(metadata: TableMetadata): IcebergSchema {
  const { schema, schemas, properties } = metadata;
  const current = schemas?.find((each) => each['schema-id'] === metadata['current-schema-id']);
  const { fields } = (current ?? schema) as { fields: StoredField[] };
  const flat = (mappings: NameMapping[] = []): NameMapping[] =>
    mappings.flatMap((mapping) => [mapping, ...flat(mapping.fields)]);
  const mappings = flat(JSON.parse(properties?.['schema.name-mapping.default'] ?? '[]'));
  const names = new Map(mappings.map((mapping) => [mapping['field-id'], mapping.names]));
  const fieldOf = (field: StoredField, column: StoredField): LakeField<Identified> => {
    const { id, name, type } = field;
    const isPlain = field === column && typeof type === 'string' && type !== 'binary';
    if (field['initial-default'] != null && !isPlain)
      throw new UnsupportedFeature(
        `a default value for bytes or a nested field in column ${quoted(column.name)}`,
      );
    return { id, name, type: typeOf(type, column), names: names.get(id) };
  };
  const typeOf = (type: StoredType, column: StoredField): LakeType<Identified> => {
    if (typeof type === 'string') return type;
    if (type.type === 'list') return { type: 'array', elementType: typeOf(type.element, column) };
    if (type.type === 'struct')
      return { type: 'struct', fields: type.fields.map((field) => fieldOf(field, column)) };
    return {
      type: 'map',
      keyType: typeOf(type.key, column),
      valueType: typeOf(type.value, column),
    };
  };
  return {
    fields: fields.map((field) => fieldOf(field, field)),
    defaults: fields.flatMap(
      ({ name, 'initial-default': value }): FolderKeys =>
        value == null ? [] : [[name, String(value)]],
    ),
  };
}

export function logicalFields({ fields }: IcebergSchema): Field[] {
  return arrowFields(fields, (name) => {
    const [, width] = /^fixed\[ *([1-9]\d{0,5}) *\]$/.exec(name) ?? [];
    return width ? new FixedSizeBinary(Number(width)) : PRIMITIVES.get(name);
  });
}

export function renameColumns(file: Struct, { fields }: IcebergSchema): void {
  renameAs<Identified>(file, fields, (siblings) => {
    if (hasIds(siblings)) return ({ element }, { id }) => numberIn(element, ELEMENT.id) === id;
    if (!fields.some(({ names }) => names))
      throw new UnsupportedFeature('columns without ids, in a table without a name mapping');
    return ({ name }, { names }) => names?.includes(name) ?? false;
  });
}
