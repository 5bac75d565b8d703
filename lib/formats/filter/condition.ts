// The condition of --where, as plain JSON.

import { type ErrorCode, EvenkeelError } from '../../errors.js';
import { say, type Text } from '../../messages.js';
import { count, quoted } from '../../wording.js';

/** Where something stands in the condition's text. */
export interface Place {
  /** From 0. */
  at: number;
  /** The text from there on, or its start. */
  rest: string;
}

/** A value stays as it is written, since only its column's type says what it means. */
export interface Literal extends Place {
  kind: 'number' | 'text' | 'instant' | 'boolean' | 'null';
  text: string;
}

export type Operator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'is null';

/** `=` holds if any of its literals is equal, and so stands for IN too. */
export interface Comparison extends Place {
  column: string;
  operator: Operator;
  literals: Literal[];
}

export type Condition =
  Comparison | { not: Condition } | { all: Condition[] } | { any: Condition[] };

export function comparisonsIn(condition: Condition): Comparison[] {
  if ('column' in condition) return [condition];
  if ('not' in condition) return comparisonsIn(condition.not);
  return ('all' in condition ? condition.all : condition.any).flatMap(comparisonsIn);
}

export function faultAt(
  { at, rest }: Place,
  text: Text,
  code: ErrorCode = 'INVALID_OPTION',
): EvenkeelError {
  const place = rest === '' ? 'at its end' : `at character ${count(at + 1)}, ${quoted(rest)}`;
  return new EvenkeelError(code, say`{where}, ${place}: ${text}`);
}
