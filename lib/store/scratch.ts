import { systemCode } from '../errors.js';
import { type Arrays, arrayBytes, packArrays, unpackArrays } from './arrays.js';
import type { Cache } from './cache.js';
import { pathWithin } from './paths.js';
import type { PutOptions, Segment, Span, Store } from './store.js';

/** One job's folder in a store. Keys are relative to it, and what a key holds never changes. */
export class Scratch {
  private spare?: Uint8Array;

  constructor(
    readonly store: Store,
    readonly root: string,
    private readonly cache: Cache,
  ) {}

  locate(key: string): string {
    return `${this.root}/${key}`;
  }

  async has(key: string): Promise<boolean> {
    return (await this.store.head(this.locate(key))) !== undefined;
  }

  /** The names under a key, relative to it, with slashes on every system. */
  async list(key: string): Promise<string[]> {
    const folder = this.locate(key);
    return (await this.store.list(folder)).map(({ location }) => pathWithin(folder, location));
  }

  async putBytes(key: string, bytes: Uint8Array, options?: PutOptions): Promise<Span> {
    await this.store.put(this.locate(key), bytes, options);
    return { location: this.locate(key), start: 0, end: bytes.length };
  }

  getBytes(key: string): Promise<Uint8Array> {
    return this.store.get({ location: this.locate(key) });
  }

  /**
   * Reads into a reused buffer, so `use` must not keep the bytes. A fresh
   * buffer for each block would cost page faults, and a full collection every few blocks.
   */
  async withBytes<T>(segment: Segment, use: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
    let held = this.spare;
    this.spare = undefined;
    const bytes = await this.store.get(segment, (length) => {
      if (!held || held.length < length) held = Buffer.allocUnsafeSlow(Math.ceil(1.125 * length));
      return held.subarray(0, length);
    });
    const result = await use(bytes);
    this.spare = held;
    return result;
  }

  async putJson(key: string, value: unknown): Promise<void> {
    await this.putBytes(key, Buffer.from(JSON.stringify(value)));
  }

  async getJson<T>(key: string): Promise<T> {
    return parseJson(await this.getBytes(key));
  }

  async findJson<T>(key: string): Promise<T | undefined> {
    return (await this.has(key)) ? this.getJson<T>(key) : undefined;
  }

  async putArrays(key: string, arrays: Arrays): Promise<void> {
    await this.putBytes(key, packArrays(arrays), { immutable: true });
  }

  async getArrays<T extends Arrays>(key: string): Promise<T> {
    return unpackArrays<T>(await this.getBytes(key));
  }

  /** Cached, so that a worker reads it once for all its tasks. `share` is as for `withArrays`. */
  broadcastArrays<T extends Arrays>(key: string, share = 1): Promise<T> {
    const sizeOf = (arrays: T): number =>
      this.isWorthCaching(arrays, share) ? arrayBytes(arrays) : Infinity;
    return this.cached(key, () => this.getArrays<T>(key), sizeOf);
  }

  /**
   * Reads one chunk of a list that is read in order; `share` is its fraction of the list. `use` must not keep the arrays.
   * A large list's chunks reuse one buffer: new buffers would pile up until a garbage collection.
   */
  async withArrays<T extends Arrays, R>(
    key: string,
    share: number,
    use: (arrays: T) => R,
  ): Promise<R> {
    const location = this.locate(key);
    if (this.cache.has(location)) return use(await this.broadcastArrays<T>(key, share));
    return this.withBytes({ location }, async (bytes) => {
      const arrays = unpackArrays<T>(bytes);
      if (this.isWorthCaching(arrays, share))
        await this.cached(key, async () => unpackArrays<T>(new Uint8Array(bytes)), arrayBytes);
      return use(arrays);
    });
  }

  /** The chunks of a list that is too large for the cache would only be evicted unused. */
  private isWorthCaching(arrays: Arrays, share: number): boolean {
    return share >= 1 || arrayBytes(arrays) / share <= this.cache.capacity / 4;
  }

  async broadcastJson<T>(key: string): Promise<T> {
    const load = async (): Promise<{ value: T; size: number }> => {
      const bytes = await this.getBytes(key);
      return { value: parseJson(bytes), size: bytes.length };
    };
    return (await this.cached(key, load, ({ size }) => 4 * size)).value;
  }

  /** Computes a value unless it is stored. It always comes back through JSON, so that a first run sees what a replay will. */
  async remembered<T>(key: string, compute: () => Promise<T>): Promise<T> {
    try {
      return (await this.broadcastJson<{ value: T }>(key)).value;
    } catch (error) {
      if (systemCode(error) !== 'INPUT_NOT_FOUND') throw error;
    }
    await this.putJson(key, { value: await compute() });
    return (await this.broadcastJson<{ value: T }>(key)).value;
  }

  /** Keeps something that is costly to make and follows from this job's objects alone. */
  cached<T>(name: string, make: () => Promise<T>, sizeOf: (value: T) => number): Promise<T> {
    return this.cache.get(this.locate(name), make, sizeOf);
  }
}

export function parseJson<T>(bytes: Uint8Array): T {
  return JSON.parse(new TextDecoder().decode(bytes));
}
