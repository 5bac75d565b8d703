import { MemoryStore } from './memory-store.js';
import type { Segment, Store } from './store.js';

/** Reads through to another store, and keeps every write to itself. */
export class OverlayStore extends MemoryStore {
  constructor(private readonly beneath: Store) {
    super();
  }

  override async get(segment: Segment): Promise<Uint8Array> {
    return (await this.head(segment.location)) ? super.get(segment) : this.beneath.get(segment);
  }
}
