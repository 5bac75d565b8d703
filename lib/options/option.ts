// How an option is declared. A declaration stands beside the code that uses it, and the flag, its
// help, the library's types, job files and chain steps all derive from it.

import type * as z from 'zod/mini';
import { EvenkeelError } from '../errors.js';
import { say, type Text } from '../messages.js';

/** The values that an option takes. A program gives a `Given`, and the code receives a `Value`. */
export interface OptionType<Value = unknown, Given = Value> {
  /** Its messages continue the flag's name, as in "must be a number". */
  schema: z.ZodMiniType<Value, Given>;
  /** What --help calls the value. A switch has none. */
  argument?: string;
  /** A type whose values this one takes too. Methods may then share a flag, with either. */
  widens?: OptionType;
  /** Reads a flag's or a chain's text for the schema to check. `earlier` is from a repeated flag. */
  fromText(text: string, earlier?: unknown): unknown;
  /** The texts that give this value again, one for each time that the flag must appear. */
  toText(value: Value): string[];
}

export interface Option {
  type: OptionType;
  help: Text;
  default?: unknown;
  /** For --help, where the default is not one fixed value. */
  defaultHelp?: string;
  /** Gives a switch a --no- form. */
  negatedHelp?: Text;
  /** A one-letter flag. */
  short?: string;
  /** Only programs and job files can give it. */
  noFlag?: boolean;
}

/** By name, in camel case. */
export type Options = Record<string, Option>;

/** What a program may pass. */
export type GivenOptions<Declared extends Options> = {
  -readonly [Name in keyof Declared]?: z.input<Declared[Name]['type']['schema']>;
};

/** The given options, checked. */
export type CheckedOptions<Declared extends Options> = {
  -readonly [Name in keyof Declared]?: z.output<Declared[Name]['type']['schema']>;
};

type Defaulted<Declared extends Options> = {
  [Name in keyof Declared]: Declared[Name] extends { default: unknown } ? Name : never;
}[keyof Declared];

/** The checked options, with their defaults filled in. */
export type OptionValues<Declared extends Options> = CheckedOptions<Declared> &
  Required<Pick<CheckedOptions<Declared>, Defaulted<Declared>>>;

/** All the options of several methods or formats, as one declaration. */
export type MergedOptions<Each> = {
  [Name in Each extends unknown ? keyof Each : never]: Each extends Record<
    Name,
    infer Own extends Option
  >
    ? Own
    : never;
};

export function withDefaults<Declared extends Options>(
  declared: Declared,
  checked: CheckedOptions<Declared>,
): OptionValues<Declared> {
  const defaults = Object.entries(declared).filter(([, option]) => 'default' in option);
  return {
    ...Object.fromEntries(defaults.map(([name, option]) => [name, option.default])),
    ...checked,
  } as OptionValues<Declared>;
}

export function invalidOption(text: Text): EvenkeelError {
  return new EvenkeelError('INVALID_OPTION', text);
}

/** An option's help, with its default. */
export function helpOf(option: Option): Text {
  const fixed =
    option.default === undefined || option.default === false
      ? undefined
      : option.type.toText(option.default).join();
  const shown = option.defaultHelp ?? fixed;
  return shown === undefined ? option.help : say`${option.help} (default: ${shown})`;
}
