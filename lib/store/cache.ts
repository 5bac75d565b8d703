import { LRUCache } from 'lru-cache';

/** Keeps what was last used, up to a number of bytes. A key's value must never change. */
export class Cache {
  private readonly entries: LRUCache<string, { value: unknown }, () => Promise<unknown>>;

  constructor(readonly capacity: number) {
    this.entries = new LRUCache({
      maxSize: wholeBytes(capacity),
      fetchMethod: async (_key, _stale, { context: load }) => ({ value: await load() }),
      // A load that is evicted on its way still answers those who wait for it.
      ignoreFetchAbort: true,
    });
  }

  has(key: string): boolean {
    return this.entries.has(key);
  }

  /** Callers who ask for one key at the same time share one load. */
  async get<T>(key: string, load: () => Promise<T>, sizeOf: (value: T) => number): Promise<T> {
    const { value } = await this.entries.forceFetch(key, {
      context: load,
      sizeCalculation: (entry) => wholeBytes(sizeOf(entry.value as T)),
    });
    return value as T;
  }
}

/** The library takes only positive whole sizes. */
function wholeBytes(bytes: number): number {
  return Math.min(Math.max(1, Math.ceil(bytes)), Number.MAX_SAFE_INTEGER);
}
