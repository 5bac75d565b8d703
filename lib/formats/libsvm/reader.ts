import { sequence } from '../../math/sequences.js';
import type { DeclaredColumn } from '../../table/schema.js';
import type { ColumnFinder, TextTop } from '../format.js';
import { eachPair } from './syntax.js';

const LIBSVM_LINE =
  /^[-+]?[\d.]+(e[-+]?\d+)?(\s+qid:\S+)?(\s+\d+:[^\s:,;]+)*\s*(#.*)?$|^nan(\s|$)/i;

export function isLibsvm({ lines }: TextTop): boolean {
  // The last line may be cut off, and so is a long one, at a whole pair.
  const rows = lines
    .slice(0, Math.max(1, lines.length - 1))
    .filter((line) => !line.startsWith('#'))
    .map((line) => line.slice(0, 2000).replace(/^(.{1900,})\s\S*$/, '$1'));
  return (
    rows.some((line) => /\s\d+:/.test(line)) &&
    rows.filter((line) => LIBSVM_LINE.test(line)).length > rows.length / 2
  );
}

interface IndexRange {
  first: number;
  last: number;
}

/** Finds the range of the indexes, which start at 1 unless a 0 occurs. */
export class IndexFinder implements ColumnFinder<IndexRange> {
  readonly state = { first: 1, last: 0 };

  addLine(line: string): void {
    eachPair(line, (index) => this.include(index, index));
  }

  merge({ first, last }: IndexRange): void {
    this.include(first, last);
  }

  get width(): number {
    return this.state.last;
  }

  columns(): DeclaredColumn[] {
    const { first, last } = this.state;
    const features = sequence(last - first + 1).map(
      (at): DeclaredColumn => ({ name: `f${first + at}`, type: 'real' }),
    );
    return [{ name: 'label' }, ...features];
  }

  private include(first: number, last: number): void {
    this.state.first = Math.min(this.state.first, first);
    this.state.last = Math.max(this.state.last, last);
  }
}
