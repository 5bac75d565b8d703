/** A set of small integers, 32 to a word. */
export type Bits = Int32Array;

export function emptyBits(length: number): Bits {
  return new Int32Array(Math.ceil(length / 32));
}

export function hasBit(bits: Bits, at: number): boolean {
  return (bits[at >> 5] & (1 << at)) !== 0;
}

export function setBit(bits: Bits, at: number, on: boolean): void {
  bits[at >> 5] = on ? bits[at >> 5] | (1 << at) : bits[at >> 5] & ~(1 << at);
}

export function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** How many members the set has, or how many it shares with `mask`. */
export function countBits(bits: Bits, mask: Bits = bits): number {
  let count = 0;
  for (let word = 0; word < bits.length; word++) count += onesIn(bits[word] & mask[word]);
  return count;
}

export function membersOf(bits: Bits): Int32Array {
  const members = new Int32Array(countBits(bits));
  for (let word = 0, at = 0; word < bits.length; word++) {
    for (let left = bits[word]; left !== 0; left &= left - 1)
      members[at++] = 32 * word + 31 - Math.clz32(left & -left);
  }
  return members;
}
