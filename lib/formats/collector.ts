import type { BlockData, Collector } from './codec.js';

/** Makes a format's collectors. They share what they have parsed, for as long as a block lives. */
export class Collectors<Data extends BlockData, Parsed> {
  private readonly parsed = new WeakMap<Data, Parsed>();

  create<Part>(steps: {
    parse(block: Data): Parsed;
    pick(parsed: Parsed, rows: Int32Array, block: Data): Part;
    join(parts: Part[]): Uint8Array;
  }): Collector {
    const parts: Part[] = [];
    return {
      add: (block: Data, rows) => {
        const parsed = this.parsed.get(block) ?? steps.parse(block);
        this.parsed.set(block, parsed);
        parts.push(steps.pick(parsed, rows, block));
      },
      finish: () => steps.join(parts),
    };
  }
}
