// The schema element that stores each of Arrow's flat types:
// https://github.com/apache/parquet-format/blob/master/LogicalTypes.md
// A type that Parquet lacks, such as a duration, is bare integers, which `ARROW:schema` explains.
import {
  DataType,
  DateUnit,
  type Decimal,
  type Int,
  IntervalUnit,
  Precision,
  TimeUnit,
} from 'apache-arrow';
import { boolOf, byteOf, type Field, i32, nested } from '../metadata/thrift.js';
import { CONVERTED, ELEMENT, LOGICAL, PHYSICAL } from '../spec.js';

/** Some fields of a schema element, by id. */
export type ElementFields = Record<number, Field | undefined>;

/** Both annotations are written, since some readers know only the older. */
export function annotation(
  name: keyof typeof LOGICAL,
  converted?: number,
  parameters: ElementFields = {},
): ElementFields {
  return {
    [ELEMENT.logical]: nested({ [LOGICAL[name]]: nested(parameters) }),
    [ELEMENT.converted]: converted === undefined ? undefined : i32(converted),
  };
}

function stored(physical: number, annotations: ElementFields = {}): ElementFields {
  return { [ELEMENT.type]: i32(physical), ...annotations };
}

function fixed(length: number, annotations: ElementFields = {}): ElementFields {
  return stored(PHYSICAL.fixed, { [ELEMENT.length]: i32(length), ...annotations });
}

/** Undefined where Parquet cannot hold the type. */
export function leafElement(type: DataType): ElementFields | undefined {
  if (DataType.isNull(type)) return stored(PHYSICAL.int32, annotation('unknown'));
  if (DataType.isBool(type)) return stored(PHYSICAL.boolean);
  if (DataType.isInt(type)) return integerElement(type);
  if (DataType.isDecimal(type)) return decimalElement(type);
  if (DataType.isFloat(type))
    return type.precision === Precision.HALF
      ? fixed(2, annotation('float16'))
      : stored(type.precision === Precision.SINGLE ? PHYSICAL.float : PHYSICAL.double);
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type))
    return stored(PHYSICAL.bytes, annotation('string', CONVERTED.utf8));
  if (DataType.isBinary(type) || DataType.isLargeBinary(type)) return stored(PHYSICAL.bytes);
  if (DataType.isFixedSizeBinary(type))
    return type.byteWidth > 0 ? fixed(type.byteWidth) : undefined;
  if (DataType.isDate(type))
    return type.unit === DateUnit.DAY
      ? stored(PHYSICAL.int32, annotation('date', CONVERTED.date))
      : stored(PHYSICAL.int64);
  if (DataType.isTime(type))
    return stored(
      type.bitWidth === 32 ? PHYSICAL.int32 : PHYSICAL.int64,
      timeAnnotation('time', type.unit, false),
    );
  if (DataType.isTimestamp(type))
    return stored(PHYSICAL.int64, timeAnnotation('timestamp', type.unit, !!type.timezone));
  if (DataType.isDuration(type)) return stored(PHYSICAL.int64);
  if (DataType.isInterval(type) && type.unit !== IntervalUnit.MONTH_DAY_NANO)
    return fixed(12, { [ELEMENT.converted]: i32(CONVERTED.interval) });
  return undefined;
}

function integerElement({ bitWidth, isSigned }: Int): ElementFields {
  const physical = bitWidth === 64 ? PHYSICAL.int64 : PHYSICAL.int32;
  if (isSigned && bitWidth >= 32) return stored(physical);
  const converted = (isSigned ? CONVERTED.signed : CONVERTED.unsigned) + Math.log2(bitWidth / 8);
  return stored(
    physical,
    annotation('integer', converted, { 1: byteOf(bitWidth), 2: boolOf(isSigned) }),
  );
}

function decimalElement({ precision, scale }: Decimal): ElementFields | undefined {
  if (scale < 0 || scale > precision) return undefined;
  const annotations = {
    ...annotation('decimal', CONVERTED.decimal, { 1: i32(scale), 2: i32(precision) }),
    [ELEMENT.scale]: i32(scale),
    [ELEMENT.precision]: i32(precision),
  };
  if (precision <= 18) return stored(precision <= 9 ? PHYSICAL.int32 : PHYSICAL.int64, annotations);
  return fixed(Math.ceil((precision * Math.log2(10) + 1) / 8), annotations);
}

/** Parquet has no unit of seconds. It numbers the others as Arrow does. */
function timeAnnotation(name: 'time' | 'timestamp', unit: TimeUnit, utc: boolean): ElementFields {
  if (unit === TimeUnit.SECOND) return {};
  const converted = unit === TimeUnit.NANOSECOND ? undefined : CONVERTED[name] + unit - 1;
  return annotation(name, converted, { 1: boolOf(utc), 2: nested({ [unit]: nested({}) }) });
}
