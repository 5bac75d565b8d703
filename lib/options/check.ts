import * as z from 'zod/mini';
import { listOf, mention, say } from '../messages.js';
import { printable } from '../wording.js';
import { type CheckedOptions, invalidOption, type Options } from './option.js';

/** Checks what a user gave against some declarations. An unknown option is refused. */
export function checkOptions<Declared extends Options>(
  declared: Declared,
  given: unknown,
): CheckedOptions<Declared> {
  const shape = Object.entries(declared).map(([name, { type }]) => [name, z.optional(type.schema)]);
  const result = z.strictObject(Object.fromEntries(shape)).safeParse(given);
  if (result.success) return pickOptions(result.data as object, declared);
  const [issue] = result.error.issues;
  if (issue.code === 'unrecognized_keys')
    throw invalidOption(
      say`There is no option ${listOf(issue.keys.map((key) => [{ key }]))} here. Check its spelling.`,
    );
  if (issue.path.length === 0) throw invalidOption('The options must be an object.');
  throw invalidOption(say`${mention(String(issue.path[0]))} ${printable(issue.message)}.`);
}

/** The checked options that belong to one group of declarations. */
export function pickOptions<Declared extends Options>(
  checked: object,
  group: Declared,
): CheckedOptions<Declared> {
  const entries = Object.entries(checked).filter(
    ([name, value]) => Object.hasOwn(group, name) && value !== undefined,
  );
  return Object.fromEntries(entries) as CheckedOptions<Declared>;
}
