import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { DeclaredColumn } from '../../table/schema.js';
import type { ColumnFinder, TextTop } from '../format.js';
import { type JsonKind, parseMembers } from './syntax.js';

export function isJsonLines({ name, lines }: TextTop): boolean {
  const [first = ''] = lines;
  const isObject = (line: string): boolean => /^\{\s*("|\}$)/.test(line);
  if (
    isObject(first) ||
    (!first.startsWith('[') && lines.filter(isObject).length > lines.length / 2)
  )
    return true;
  if (first !== '{' && !/^\[\s*(\{|\[|$)/.test(first)) return false;
  throw new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    `${name} is one JSON document. Save it as JSON Lines, an object on each line.`,
  );
}

type Keys = [name: string, kinds: JsonKind[]][];

/** Finds each key, in order of appearance, with its kinds of value. */
export class KeyFinder implements ColumnFinder<Keys> {
  private readonly keys = new Map<string, Set<JsonKind>>();

  addLine(line: string): void {
    if (this.width > LIMITS.columns) return;
    for (const { key, kind } of parseMembers(line)) this.add(key, kind);
  }

  merge(state: Keys): void {
    for (const [key, kinds] of state) for (const kind of kinds) this.add(key, kind);
  }

  get state(): Keys {
    return [...this.keys].map(([name, kinds]) => [name, [...kinds]]);
  }

  get width(): number {
    return this.keys.size;
  }

  columns(): DeclaredColumn[] {
    return this.state.map(([name, kinds]) => declareKey(name, kinds));
  }

  private add(key: string, kind: JsonKind): void {
    this.keys.set(key, (this.keys.get(key) ?? new Set<JsonKind>()).add(kind));
  }
}

/** A column's type from the kinds of value that its key has anywhere in the file. */
function declareKey(name: string, kinds: readonly JsonKind[]): DeclaredColumn {
  const present = kinds.filter((kind) => kind !== 'null');
  if (present.includes('nested')) return { name, type: 'nested' };
  // Strings are left to inference, since many exports put their numbers in quotes.
  return present.join() === 'boolean' ? { name, type: 'boolean' } : { name };
}
