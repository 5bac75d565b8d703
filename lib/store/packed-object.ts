import type { Scratch } from './scratch.js';
import type { Span } from './store.js';

/**
 * Many small parts in one scratch object, since each object costs a request.
 * A task must add them in a fixed order, so that a second attempt writes the same bytes.
 */
export class PackedObject {
  private readonly parts: Uint8Array[] = [];
  private end = 0;

  constructor(
    private readonly scratch: Scratch,
    private readonly key: string,
  ) {}

  /** Where the part will lie after `store`. */
  add(part: Uint8Array): Span {
    this.parts.push(part);
    this.end += part.length;
    return {
      location: this.scratch.locate(this.key),
      start: this.end - part.length,
      end: this.end,
    };
  }

  addJson(value: unknown): Span {
    return this.add(Buffer.from(JSON.stringify(value)));
  }

  async store(): Promise<void> {
    await this.scratch.putBytes(this.key, Buffer.concat(this.parts));
  }
}
