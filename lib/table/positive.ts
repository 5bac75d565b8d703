// --positive: some labels are one class, and all the others are the second.

import { EvenkeelError } from '../errors.js';
import { type Message, mention, message, say } from '../messages.js';
import type { Options } from '../options/option.js';
import { listed, quoted } from '../wording.js';
import type { ClassCount } from './classes.js';
import { cellValues } from './infer.js';

export const POSITIVE_OPTIONS = {
  positive: { type: cellValues, help: 'these labels are one class, and all others the second' },
} satisfies Options;

/** 1 and 1.0 are the same, and so are True and true. */
export function isSameValue(cell: string | undefined, value: string): boolean {
  const plain = (text: string): string =>
    /^(true|false)$/i.test(text) ? text.toLowerCase() : text.replace(/^(-?\d+)\.0+$/, '$1');
  return cell !== undefined && plain(cell.trim()) === plain(value);
}

/** The name of the positive class. The other's is the same after "not". */
export function positiveClassOf(positive: readonly string[]): string {
  return positive.join(' or ');
}

export function classOfLabel(label: string, positive: readonly string[]): string {
  const name = positiveClassOf(positive);
  return positive.some((value) => isSameValue(label, value)) ? name : `not ${name}`;
}

/** The two classes, largest first. One that has no row is left out. */
export function twoClasses(
  labels: readonly ClassCount[],
  positive: readonly string[],
): ClassCount[] {
  const counts = new Map<string, number>();
  for (const { name, count } of labels) {
    const own = classOfLabel(name, positive);
    counts.set(own, (counts.get(own) ?? 0) + count);
  }
  return [...counts].map(([name, count]) => ({ name, count })).sort((a, b) => b.count - a.count);
}

/** It refuses values of which none is a label, and warns where only some are. */
export function checkPositive(
  labels: readonly ClassCount[],
  positive: readonly string[],
  column: string,
): Message[] {
  const names = labels.map(({ name }) => name);
  const absent = positive.filter((value) => !names.some((name) => isSameValue(name, value)));
  const found = `Column ${quoted(column)} holds ${listed(names)}`;
  if (absent.length === positive.length)
    throw new EvenkeelError(
      'UNKNOWN_CLASS',
      say`{positive}: no row has the label ${listed(absent)}. ${found}.`,
    );
  return absent.length > 0
    ? [message`POSITIVE_ABSENT: No row has the label ${listed(absent)} of {positive}. ${found}.`]
    : [];
}

export function severalClassesNote(classes: readonly string[], column: string): Message[] {
  if (classes.length < 3) return [];
  return [
    message`SEVERAL_CLASSES: Column ${quoted(column)} has ${classes.length} classes. To set one against all the others, pass ${mention('positive', classes[classes.length - 1])}.`,
  ];
}
