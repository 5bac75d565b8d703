import { type Data, DataType, vectorFromArray } from 'apache-arrow';
import { quoted } from '../../../wording.js';
import { exactData, nullData, Uncastable, unitOf } from './cast.js';
import { codesOf } from './codes.js';
import { amountOf, nanosecondsOf } from './exact-values.js';
import { takeData } from './take.js';
import { isBytes, isText } from './widen.js';

/** A column that holds one value, which is spelled as a folder or a table's log spells a partition's. */
export function constantData(text: string | null, type: DataType, rows: number): Data {
  if (text === null) return nullData(type, rows);
  const one = DataType.isDictionary(type) ? undefined : cellOf(text, type);
  if (one) return takeData(one, new Int32Array(rows));
  throw new Uncastable(`the partition value ${quoted(text)}`);
}

/** The category codes that these values have in a column of a type. One that it cannot hold gets its place, which is no hash. */
export function codesOfValues(values: readonly string[], type: DataType): number[] {
  return values.map((value, place) => {
    try {
      return codesOf(constantData(value, type, 1))[0] || place;
    } catch (error) {
      if (error instanceof Uncastable) return place;
      throw error;
    }
  });
}

function cellOf(text: string, type: DataType): Data | undefined {
  const made = (value: unknown): Data => vectorFromArray([value], type).data[0];
  if (isText(type)) return made(text);
  if (isBytes(type)) return made(Buffer.from(text));
  if (DataType.isBool(type))
    return /^(true|false)$/i.test(text) ? made(/^t/i.test(text)) : undefined;
  if (DataType.isFloat(type)) {
    const value = Number(text.replace(/inf$/i, 'Infinity'));
    return Number.isNaN(value) && !/^nan$/i.test(text) ? undefined : made(value);
  }
  const [kind, unit] = unitOf(type);
  const amount =
    kind === 'number' ? amountOf(text) : kind === 'instant' ? nanosecondsOf(text) : undefined;
  if (amount === undefined || amount % unit !== 0n) return undefined;
  return exactData(type, 1, undefined, () => amount / unit);
}
