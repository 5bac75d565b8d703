import { EvenkeelError } from '../../errors.js';
import type { BlockFault } from '../../formats/codec.js';
import type { OpenedInput } from '../../formats/input.js';
import { count } from '../../wording.js';

/** Follows a table's blocks in order, to say where in which file a line is. */
export class LineCounter {
  /** In all the blocks passed. */
  lines = 0;
  private readonly firstLines: number[] = [0];

  constructor(private readonly opened: OpenedInput) {}

  pass(lines: number): void {
    this.lines += lines;
    this.firstLines.push(this.lines);
  }

  /** `line` counts from 0 through all blocks. A folder's part is named too. */
  place(line: number): string {
    const { source, parts } = this.opened;
    if (source.leftOut) return `chosen row ${count(line + 1)}`;
    if (source.kind !== 'text') return `row ${count(line + 1)}`;
    const part = parts?.findLast(({ firstBlock }) => this.firstLines[firstBlock] <= line);
    if (!part) return `line ${count(source.preambleLines + line + 1)}`;
    return `line ${count(part.firstLine + line - this.firstLines[part.firstBlock] + 1)} of ${part.name}`;
  }

  /** For a fault in the next block. */
  errorFor({ code, line, message }: BlockFault): EvenkeelError {
    return new EvenkeelError(
      code,
      `${this.opened.source.name}, ${this.place(this.lines + line)}: ${message}`,
    );
  }
}
