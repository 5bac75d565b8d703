// What a row group's statistics say of a condition.

import { type Data, DataType, Float64, Precision } from 'apache-arrow';
import { exactData, nullData } from '../../columnar/compute/cast.js';
import { dataOf } from '../../columnar/compute/data.js';
import { isText } from '../../columnar/compute/widen.js';
import { type Condition, comparisonsIn } from '../../filter/condition.js';
import { type Bounds, verdictOf } from '../../filter/truth.js';
import { logicalColumn } from '../convert/to-logical.js';
import type { RowGroup } from '../metadata/footer.js';
import { columnsIn, fieldOf, physicalOf, type SchemaNode, widthOf } from '../metadata/schema.js';
import { statisticsIn } from '../metadata/statistics.js';
import { hasSoundGroups } from '../metadata/template.js';
import { bytesIn, numberIn, type Struct } from '../metadata/thrift.js';
import { PHYSICAL, STATISTICS } from '../spec.js';

/** More than the gap between two 32-bit floats, which the table may hold as they are or as doubles. */
const SINGLE_MARGIN = { relative: 2 ** -22, absolute: 2 ** -148 };

export function verdictsOf(
  condition: Condition,
  file: Struct,
  groups: readonly RowGroup[],
): [RowGroup, ReturnType<typeof verdictOf>][] {
  const names = new Set(comparisonsIn(condition).map(({ column }) => column));
  const columns = new Map(
    columnsIn(file)
      .filter(({ name, children, repeats }) => names.has(name) && !children.length && !repeats)
      .map((node) => [node.name, { node, type: hasSoundGroups(file) ? typeOf(node) : undefined }]),
  );
  return groups.map((group) => {
    const boundsOf = (name: string): Bounds | undefined => {
      const column = columns.get(name);
      return column && boundsIn(group, column.node, column.type);
    };
    return [group, verdictOf(condition, boundsOf)];
  });
}

/** Undefined where its bounds are of no use. */
function typeOf(node: SchemaNode): DataType | undefined {
  if (physicalOf(node) === PHYSICAL.int96) return undefined;
  try {
    return logicalColumn(node, nullData(fieldOf(node).type, 0)).data.type;
  } catch {
    return undefined;
  }
}

function boundsIn(group: RowGroup, node: SchemaNode, type?: DataType): Bounds | undefined {
  const statistics = statisticsIn(group, node);
  if (!statistics) return undefined;
  const countOf = (id: number): number | undefined =>
    statistics.has(id) ? numberIn(statistics, id) : undefined;
  const nulls = node.definition > 0 ? countOf(STATISTICS.nulls) : 0;
  const [min, max] = [STATISTICS.min, STATISTICS.max].map((id) => bytesIn(statistics, id));
  const data = type && min && max && endsOf(node, type, [min, max]);
  return {
    ends: data && { name: node.name, data },
    nulls: nulls !== 0,
    values: nulls !== group.rows,
    nans: nulls !== group.rows && DataType.isFloat(type) && countOf(STATISTICS.nans) !== 0,
  };
}

function endsOf(node: SchemaNode, type: DataType, ends: Buffer[]): Data | undefined {
  if (isText(type)) {
    const offsets = Int32Array.of(0, ends[0].length, ends[0].length + ends[1].length);
    return dataOf(type, 2, { offsets, values: Buffer.concat(ends) });
  }
  const [physical, width] = [physicalOf(node), widthOf(node)];
  if (ends.some(({ length }) => length !== width)) return undefined;
  if (DataType.isBool(type))
    return dataOf(type, 2, { values: Uint8Array.of(ends[0][0] | (ends[1][0] << 1)) });
  if (DataType.isFloat(type))
    return type.precision === Precision.HALF ? undefined : floatEnds(ends);
  const isWord = physical === PHYSICAL.int32 || physical === PHYSICAL.int64;
  if (!isWord && !(DataType.isDecimal(type) && width > 0)) return undefined;
  const wrap = DataType.isInt(type) && !type.isSigned ? BigInt.asUintN : BigInt.asIntN;
  const counts = ends.map((bytes) => {
    const bigEndian = isWord ? Buffer.from(bytes).reverse() : bytes;
    return wrap(8 * width, BigInt(`0x${bigEndian.toString('hex')}`));
  });
  return counts[0] <= counts[1] ? exactData(type, 2, undefined, (at) => counts[at]) : undefined;
}

function floatEnds(ends: Buffer[]): Data | undefined {
  const values = Float64Array.from(ends, (bytes, at) => {
    if (bytes.length === 8) return bytes.readDoubleLE();
    const value = bytes.readFloatLE();
    const margin = Math.abs(value) * SINGLE_MARGIN.relative + SINGLE_MARGIN.absolute;
    return at === 0 ? value - margin : value + margin;
  });
  return values[0] <= values[1] ? dataOf(new Float64(), 2, { values }) : undefined;
}
