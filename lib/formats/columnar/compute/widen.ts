// One schema for the parts of a table, from their logical types. A type is widened only where nothing is lost.

import {
  Binary,
  DataType,
  DateDay,
  Decimal,
  Dictionary,
  Duration,
  type Field,
  FixedSizeList,
  Float64,
  Int32,
  Int64,
  List,
  Map_,
  Struct,
  Time,
  Timestamp,
  TimeUnit,
  Uint64,
  Utf8,
} from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import { printable, quoted } from '../../../wording.js';

/** The zone of INT96 times, which do not say whether they have one. Their unit is open too. */
export const ANY_ZONE = 'any zone';
const MAX_DIGITS = 76;
const INTEGER_DIGITS = 20;
const EXTENSION = 'ARROW:extension:';

export interface PartFields {
  name: string;
  fields: readonly Field[];
  /** The columns that seem to hold no value, and so may take any type. */
  blank?: readonly string[];
}

/** The columns of all parts by name, in the order in which they first appear. */
export function uniteFields(parts: readonly PartFields[]): Field[] {
  const holders = new Map<string, { part: PartFields; field: Field; isBlank: boolean }[]>();
  for (const part of parts) {
    if (new Set(part.fields.map(({ name }) => name)).size < part.fields.length)
      throw new EvenkeelError(
        'MALFORMED_INPUT',
        `${part.name} repeats a column's name, so it cannot be matched with the other parts. Rename the column.`,
      );
    const blank = new Set(part.blank);
    for (const field of part.fields) {
      if (!holders.has(field.name)) holders.set(field.name, []);
      holders.get(field.name)?.push({ part, field, isBlank: blank.has(field.name) });
    }
  }
  return [...holders.values()].map((all) => {
    const inTurn = all.toSorted((a, b) => Number(a.isBlank) - Number(b.isBlank));
    let united = inTurn[0].field;
    for (const { part, field, isBlank } of inTurn.slice(1)) {
      const wider = widerField(united, field) ?? (isBlank && united.clone({ nullable: true }));
      if (!wider) {
        const other = inTurn.find((each) => !widerField(each.field, field)) ?? inTurn[0];
        throw new EvenkeelError(
          'MALFORMED_INPUT',
          `Column ${quoted(field.name)} is of type ${typeName(field)} in ${part.name}, but of type ${typeName(other.field)} in ${other.part.name}, and no type holds both. Give it one type.`,
        );
      }
      united = wider;
    }
    return all.length < parts.length ? united.clone({ nullable: true }) : united;
  });
}

function typeName({ type, metadata }: Field): string {
  const extension = [...metadata].filter(([key]) => key.startsWith(EXTENSION));
  return printable([type, ...extension.map(([, value]) => value)].join(' ').trim());
}

/** It keeps the metadata that both have, such as a Polars Enum's values only if they are the same. */
function widerField(a: Field, b: Field): Field | undefined {
  if (DataType.isNull(a.type) || DataType.isNull(b.type))
    return (DataType.isNull(a.type) ? b : a).clone({ name: a.name, nullable: true });
  const type = widerType(a.type, b.type);
  const keys = [...a.metadata.keys(), ...b.metadata.keys()];
  const differs = (key: string): boolean => a.metadata.get(key) !== b.metadata.get(key);
  if (!type || keys.some((key) => key.startsWith(EXTENSION) && differs(key))) return undefined;
  const metadata = new Map([...a.metadata].filter(([key]) => !differs(key)));
  return a.clone({ type, nullable: a.nullable || b.nullable, metadata });
}

function widerType(a: DataType, b: DataType): DataType | undefined {
  if (DataType.isDictionary(a) && DataType.isDictionary(b)) {
    const values = widerType(a.dictionary, b.dictionary);
    return values && new Dictionary(values, new Int32(), a.id, a.isOrdered && b.isOrdered);
  }
  if (DataType.isDictionary(a)) return widerType(a.dictionary, b);
  if (DataType.isDictionary(b)) return widerType(a, b.dictionary);
  if (a.children?.length || b.children?.length) return widerNested(a, b);
  if (String(a) === String(b)) return a;
  if (isText(a) && isText(b)) return new Utf8();
  if (isBytes(a) && isBytes(b)) return new Binary();
  return widerNumber(a, b) ?? widerTime(a, b);
}

export function isText(type: DataType): boolean {
  return DataType.isUtf8(type) || DataType.isLargeUtf8(type);
}

export function isBytes(type: DataType): boolean {
  return DataType.isBinary(type) || DataType.isLargeBinary(type);
}

export function isAnyList(type: DataType): boolean {
  return DataType.isList(type) || DataType.isLargeList(type) || DataType.isFixedSizeList(type);
}

function widerNested(a: DataType, b: DataType): DataType | undefined {
  if (DataType.isStruct(a) && DataType.isStruct(b)) {
    const names = new Set([...a.children, ...b.children].map(({ name }) => name));
    const fields = [...names].map((name) => {
      const [first, second] = [a, b].map(({ children }) =>
        children.find((each) => each.name === name),
      );
      return first && second
        ? widerField(first, second)
        : (first ?? second)?.clone({ nullable: true });
    });
    return fields.every((field) => field !== undefined) ? new Struct(fields) : undefined;
  }
  if (DataType.isMap(a) && DataType.isMap(b)) {
    const [[first], [second]] = [a.children, b.children];
    const pair = first.type.children.map((field, at) =>
      widerField(field, second.type.children[at]),
    );
    if (!pair.every((field) => field !== undefined)) return undefined;
    return new Map_(first.clone({ type: new Struct(pair as never) }));
  }
  const item = isAnyList(a) && isAnyList(b) ? widerField(a.children[0], b.children[0]) : undefined;
  const isFixed =
    DataType.isFixedSizeList(a) && DataType.isFixedSizeList(b) && a.listSize === b.listSize;
  return item && (isFixed ? new FixedSizeList(a.listSize, item) : new List(item));
}

/** An integer that is too large for a double is found as it is read. */
function widerNumber(a: DataType, b: DataType): DataType | undefined {
  if (DataType.isInt(a) && DataType.isInt(b)) {
    if (![a, b].some(({ bitWidth, isSigned }) => bitWidth === 64 && !isSigned)) return new Int64();
    return a.isSigned || b.isSigned ? undefined : new Uint64();
  }
  if ([a, b].every((type) => DataType.isInt(type) || DataType.isFloat(type))) return new Float64();
  if (![a, b].every((type) => DataType.isInt(type) || DataType.isDecimal(type))) return undefined;
  const digits = [a, b].map((type) =>
    DataType.isDecimal(type) ? [type.precision - type.scale, type.scale] : [INTEGER_DIGITS, 0],
  );
  const [whole, scale] = [0, 1].map((side) => Math.max(digits[0][side], digits[1][side]));
  return whole + scale <= MAX_DIGITS
    ? new Decimal(scale, whole + scale, whole + scale > 38 ? 256 : 128)
    : undefined;
}

/** The finer unit. Times in different zones are the same instants in UTC, but one without a zone is no instant. */
function widerTime(a: DataType, b: DataType): DataType | undefined {
  if (DataType.isDate(a) && DataType.isDate(b)) return new DateDay();
  if (DataType.isDuration(a) && DataType.isDuration(b))
    return new Duration(Math.max(a.unit, b.unit));
  if (DataType.isTime(a) && DataType.isTime(b)) {
    const unit = Math.max(a.unit, b.unit);
    return new Time(unit, unit > TimeUnit.MILLISECOND ? 64 : 32);
  }
  if (!DataType.isTimestamp(a) || !DataType.isTimestamp(b)) return undefined;
  const known = [a, b].find(({ timezone }) => timezone !== ANY_ZONE) as Timestamp;
  if (a.timezone === ANY_ZONE || b.timezone === ANY_ZONE)
    return new Timestamp(Math.max(known.unit, TimeUnit.MICROSECOND), known.timezone);
  if (!a.timezone !== !b.timezone) return undefined;
  const zone = a.timezone && (a.timezone === b.timezone ? a.timezone : 'UTC');
  return new Timestamp(Math.max(a.unit, b.unit), zone);
}
