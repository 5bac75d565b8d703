/** The integer nearest to `gap` of the way from a to b, with no digit lost. A gap has 32 bits. */
export function integerBetween(a: bigint, b: bigint, gap: number): bigint {
  return a + (((b - a) * BigInt(Math.floor(gap * 2 ** 32)) + 2n ** 31n) >> 32n);
}
