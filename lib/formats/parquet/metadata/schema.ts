import {
  Binary,
  Bool,
  type DataType,
  DateDay,
  Decimal,
  Dictionary,
  Field,
  FixedSizeBinary,
  Float16,
  Float32,
  Float64,
  Int,
  Int32,
  List,
  Struct as StructType,
  Time,
  Timestamp,
  type TimeUnit,
  Utf8,
} from 'apache-arrow';
import { LIMITS } from '../../../limits.js';
import { sequence } from '../../../math/sequences.js';
import { UnsupportedFeature } from '../../faults.js';
import { CONVERTED, ELEMENT, FILE, LOGICAL, PHYSICAL, REPETITION } from '../spec.js';
import { bytesIn, numberIn, type Struct, structIn, structsIn, TYPE } from './thrift.js';

// In memory, a Parquet column is Arrow data that mirrors the file's own schema: a group is a struct,
// a repeated field a list, and a value keeps its bits. So whatever was read can be written back
// under the same schema, even where evenkeel does not know what it means.

const MAX_DEPTH = 64;

export interface SchemaNode {
  name: string;
  element: Struct;
  repetition: number;
  children: SchemaNode[];
  /** The definition level at which it is present, and the repetition level of its innermost list. */
  definition: number;
  repeats: number;
  /** The definition level at which that list has an item, and so this node a place. */
  placed: number;
  /** The number of its first leaf among the file's. */
  leaf: number;
}

/** The file's top-level columns. */
export function columnsIn(file: Struct): SchemaNode[] {
  const elements = structsIn(file, FILE.schema);
  let [next, leaf] = [1, 0];
  const childrenOf = (
    element: Struct,
    parent: Pick<SchemaNode, 'definition' | 'repeats' | 'placed'>,
    depth: number,
  ): SchemaNode[] => {
    const count = numberIn(element, ELEMENT.children);
    if (count < 0 || count > elements.length - next || depth > MAX_DEPTH)
      throw new RangeError('The schema is no tree');
    return sequence(count).map(() => {
      const element = elements[next++];
      const repetition = numberIn(element, ELEMENT.repetition);
      const repeated = repetition === REPETITION.repeated;
      const definition = parent.definition + Number(repetition !== REPETITION.required);
      const levels = {
        definition,
        repeats: parent.repeats + Number(repeated),
        placed: repeated ? definition : parent.placed,
      };
      const node = {
        name: String(bytesIn(element, ELEMENT.name)),
        element: element,
        repetition,
        ...levels,
        leaf,
      };
      const children = childrenOf(element, levels, depth + 1);
      if (children.length === 0 && !element.has(ELEMENT.type))
        throw new UnsupportedFeature('a group without fields');
      leaf += Number(children.length === 0);
      return { ...node, children };
    });
  };
  return childrenOf(elements[0], { definition: 0, repeats: 0, placed: 0 }, 0);
}

export function leavesOf(node: SchemaNode): SchemaNode[] {
  return node.children.length === 0 ? [node] : node.children.flatMap(leavesOf);
}

/** A node's schema elements, as the footer lists them. */
export function elementsOf(node: SchemaNode): Struct[] {
  return [node.element, ...node.children.flatMap(elementsOf)];
}

export function physicalOf({ element }: SchemaNode): number {
  return numberIn(element, ELEMENT.type);
}

/** The bytes of one value, or 0 where they vary. A boolean is held as a byte. */
export function widthOf(leaf: SchemaNode): number {
  const width = [1, 4, 8, 12, 4, 8, 0, numberIn(leaf.element, ELEMENT.length) || -1][
    physicalOf(leaf)
  ];
  if (width >= 0 && width <= LIMITS.rowBytes) return width;
  throw new RangeError('A column has no known type');
}

export function isAnnotated(
  { element }: SchemaNode,
  name: keyof typeof LOGICAL | keyof typeof CONVERTED,
): boolean {
  const [logical, converted] = [LOGICAL, CONVERTED].map(
    (ids) => (ids as Record<string, number>)[name],
  );
  return (
    structIn(element, ELEMENT.logical)?.has(logical) ||
    (element.has(ELEMENT.converted) && numberIn(element, ELEMENT.converted) === converted)
  );
}

/** A `categorical` column of text keeps its dictionary, whose order pandas relies on. */
export function fieldOf(node: SchemaNode, categorical = false): Field {
  const valueType = valueTypeOf(node);
  if (node.repetition === REPETITION.repeated)
    return new Field(node.name, new List(new Field(node.name, valueType, true)), true);
  const type =
    categorical && widthOf(node) === 0 && !isAnnotated(node, 'decimal')
      ? new Dictionary(valueType, new Int32(), node.leaf)
      : valueType;
  return new Field(node.name, type, node.definition > 0);
}

/** Of one of its values, even where it is repeated. */
export function valueTypeOf(node: SchemaNode): DataType {
  if (node.children.length > 0) return new StructType(node.children.map((child) => fieldOf(child)));
  const [physical, width] = [physicalOf(node), widthOf(node)];
  if (physical === PHYSICAL.boolean) return new Bool();
  if (physical === PHYSICAL.float) return new Float32();
  if (physical === PHYSICAL.double) return new Float64();
  if (isAnnotated(node, 'decimal')) return decimalType(node);
  if (physical === PHYSICAL.int32 || physical === PHYSICAL.int64) return integerType(node, width);
  if (width === 2 && isAnnotated(node, 'float16')) return new Float16();
  if (width > 0) return new FixedSizeBinary(width);
  return (['string', 'utf8', 'enum', 'json'] as const).some((name) => isAnnotated(node, name))
    ? new Utf8()
    : new Binary();
}

function decimalType({ element }: SchemaNode): DataType {
  const logical = structIn(structIn(element, ELEMENT.logical), LOGICAL.decimal);
  const [scale, precision] = logical
    ? [numberIn(logical, 1), numberIn(logical, 2)]
    : [numberIn(element, ELEMENT.scale), numberIn(element, ELEMENT.precision)];
  if (precision > 76 || Math.abs(scale) > 76)
    throw new UnsupportedFeature('decimals of more than 76 digits');
  return new Decimal(scale, precision, precision > 38 ? 256 : 128);
}

function integerType(node: SchemaNode, width: number): DataType {
  const logical = structIn(node.element, ELEMENT.logical);
  const converted = node.element.has(ELEMENT.converted)
    ? numberIn(node.element, ELEMENT.converted)
    : -1;
  const unitOf = (name: 'time' | 'timestamp'): TimeUnit | undefined => {
    const [unit] =
      structIn(structIn(logical, LOGICAL[name]), 2)?.keys() ??
      [converted - CONVERTED[name] + 1].filter((code) => code === 1 || code === 2);
    // Parquet numbers milliseconds, microseconds and nanoseconds as Arrow does.
    return unit >= 1 && unit <= 3 ? unit : undefined;
  };
  const [time, timestamp] = [unitOf('time'), unitOf('timestamp')];
  if (width === 4 && isAnnotated(node, 'date')) return new DateDay();
  if (time) return new Time(time, width === 4 ? 32 : 64);
  if (width === 8 && timestamp) return new Timestamp(timestamp);
  const integer = structIn(logical, LOGICAL.integer);
  const sized = converted >= CONVERTED.unsigned && converted < CONVERTED.signed + 4;
  const signed = integer
    ? integer.get(2)?.type === TYPE.true
    : !sized || converted >= CONVERTED.signed;
  const bits =
    bytesIn(integer, 1)?.[0] ?? (sized ? 8 << ((converted - CONVERTED.unsigned) % 4) : 0);
  return new Int(signed, width === 8 ? 64 : bits === 8 || bits === 16 ? bits : 32);
}
