interface Entry {
  value: Promise<unknown>;
  bytes: number;
}

/** Keeps what was last used, up to a number of bytes. A key's value must never change. */
export class Cache {
  private readonly entries = new Map<string, Entry>();
  private bytes = 0;

  constructor(readonly capacity: number) {}

  has(key: string): boolean {
    return this.entries.has(key);
  }

  async get<T>(key: string, load: () => Promise<T>, sizeOf: (value: T) => number): Promise<T> {
    const known = this.entries.get(key);
    if (known) {
      this.entries.delete(key);
      this.entries.set(key, known);
      return known.value as Promise<T>;
    }
    const loading = load();
    const entry: Entry = { value: loading, bytes: 0 };
    this.entries.set(key, entry);
    try {
      const value = await loading;
      if (this.entries.get(key) === entry) this.admit(key, entry, sizeOf(value));
      return value;
    } catch (error) {
      if (this.entries.get(key) === entry) this.entries.delete(key);
      throw error;
    }
  }

  private admit(key: string, entry: Entry, bytes: number): void {
    if (bytes > this.capacity) {
      this.entries.delete(key);
      return;
    }
    entry.bytes = bytes;
    this.bytes += bytes;
    for (const [oldKey, oldest] of this.entries) {
      if (this.bytes <= this.capacity) break;
      this.entries.delete(oldKey);
      this.bytes -= oldest.bytes;
    }
  }
}
