/**
 * Randomness without state: a draw is a hash of the seed, a purpose and a position. Any task can
 * make any draw, so results do not depend on how the work was cut up.
 */
export class KeyedRandom {
  private readonly low: number;
  private readonly high: number;

  constructor(...key: (string | number)[]) {
    let low = 0x243f6a88;
    let high = 0x13198a2e;
    for (const byte of Buffer.from(JSON.stringify(key))) {
      low = mix(low ^ byte);
      high = mix(high + low);
    }
    this.low = low;
    this.high = high;
  }

  /** 32 random bits for a position (below 2^53) and a counter within it. */
  bits(position: number, counter: number): number {
    const upper = position < 2 ** 32 ? 0 : Math.floor(position / 2 ** 32);
    return mix(mix(mix(position ^ this.low) + counter) ^ (this.high + upper)) >>> 0;
  }

  /** Uniform in [0, 1). */
  unit(position: number, counter: number): number {
    return this.bits(position, counter) / 2 ** 32;
  }

  below(bound: number, position: number, counter: number): number {
    return Math.floor(this.unit(position, counter) * bound);
  }
}

const FEISTEL_ROUNDS = 6;

/**
 * A random order of [0, length) that is never stored: a Feistel network over the next square,
 * applied until it lands in range. `placeOf(rank) < n` picks exactly n ranks, uniformly.
 */
export class Permutation {
  private readonly side: number;

  constructor(
    private readonly length: number,
    private readonly draws: KeyedRandom,
  ) {
    // Very small networks are measurably uneven.
    this.side = Math.max(16, Math.ceil(Math.sqrt(length)));
  }

  placeOf(rank: number): number {
    const { side, draws } = this;
    let place = rank;
    do {
      let left = Math.floor(place / side);
      let right = place - left * side;
      for (let round = 0; round < FEISTEL_ROUNDS; round++) {
        const mixed = left + draws.below(side, right, round);
        left = right;
        right = mixed < side ? mixed : mixed - side;
      }
      place = left * side + right;
    } while (place >= this.length);
    return place;
  }

  /** The inverse of `placeOf`. */
  rankAt(place: number): number {
    const { side, draws } = this;
    let rank = place;
    do {
      let left = Math.floor(rank / side);
      let right = rank - left * side;
      for (let round = FEISTEL_ROUNDS - 1; round >= 0; round--) {
        const unmixed = right - draws.below(side, left, round);
        right = left;
        left = unmixed < 0 ? unmixed + side : unmixed;
      }
      rank = left * side + right;
    } while (rank >= this.length);
    return rank;
  }
}

/** An integer hash in which every input bit reaches every output bit. */
export function mix(value: number): number {
  let bits = value | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

/** Draws in sequence, for an algorithm that one task runs from start to end. */
export class RandomStream {
  private readonly draws: KeyedRandom;
  private position = 0;

  constructor(...key: (string | number)[]) {
    this.draws = new KeyedRandom(...key);
  }

  bits(): number {
    return this.draws.bits(this.position++, 0);
  }

  unit(): number {
    return this.bits() / 2 ** 32;
  }

  below(bound: number): number {
    return Math.floor(this.unit() * bound);
  }

  /** Moves a uniform sample of `count` items to the front, in random order. */
  shuffle<T extends { length: number; [at: number]: unknown }>(
    items: T,
    count: number = items.length,
  ): T {
    for (let at = 0; at < count; at++) {
      const other = at + this.below(items.length - at);
      const item = items[at];
      items[at] = items[other];
      items[other] = item;
    }
    return items;
  }
}
