/**
 * A sum without rounding error, held as non-overlapping doubles (Shewchuk, 1997). Unlike a plain
 * sum, its value does not depend on the order of the terms, and so not on the block size.
 */
export class ExactSum {
  readonly parts: number[] = [];

  add(term: number): void {
    const { parts } = this;
    let carry = term;
    let kept = 0;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      const total = carry + part;
      const rounded = total - carry;
      const error = carry - (total - rounded) + (part - rounded);
      if (error !== 0) parts[kept++] = error;
      carry = total;
    }
    parts[kept] = carry;
    if (parts.length > kept + 1) parts.length = kept + 1;
  }

  /** The same true sum can be split in several ways, so it is read off as one fixed-point integer. */
  get value(): number {
    const units = this.parts.reduce((total, part) => total + fixedPoint(part), 0n);
    return Number(units >> 800n) / 2 ** 274;
  }
}

/** A double as a whole number of 2^−1074, the smallest step that doubles have. */
function fixedPoint(value: number): bigint {
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer);
  const exponent = bits >> 52n;
  const fraction = bits & (2n ** 52n - 1n);
  const units = exponent === 0n ? fraction : (fraction + 2n ** 52n) << (exponent - 1n);
  return value < 0 ? -units : units;
}
