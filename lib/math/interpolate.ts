/** The integer nearest to `gap` of the way from a to b, with no digit lost.  */
export function integerBetween(a: bigint, b: bigint, gap: number): bigint {
  return a + (((b - a) * BigInt(Math.floor(gap * 2 ** 52)) + 2n ** 51n) >> 52n);
}
