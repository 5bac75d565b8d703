import * as z from 'zod/mini';
import { mention, say } from '../messages.js';
import {
  type CheckedOptions,
  invalidOption,
  type MergedOptions,
  type Options,
} from '../options/option.js';
import { oneOf, textual } from '../options/types.js';
import type { LABEL_OPTIONS } from '../table/column-names.js';
import type { POSITIVE_OPTIONS } from '../table/positive.js';
import type { CHOICE_OPTIONS } from './filter/options.js';
import type { Format } from './format.js';
import { type AnyFormat, FORMATS } from './registry.js';

const NAMES = FORMATS.map(({ name }) => name as AnyFormat['name']);

/** Those that only some formats have. */
const OWN_OPTIONS: MergedOptions<AnyFormat['options']> = Object.assign(
  {},
  ...FORMATS.map(({ options }) => options),
);

/** What the user may say about how a file is written. */
export const FORMAT_OPTIONS = {
  format: { type: oneOf(NAMES), defaultHelp: 'detected', help: NAMES.join(', ') },
  encoding: {
    type: textual('name', z.string({ error: 'must be a name such as utf-16le' })),
    defaultHelp: 'detected',
    help: 'such as utf-16le or windows-1250',
  },
  sheet: {
    type: textual('name', z.string({ error: 'must be a name' })),
    defaultHelp: 'the first with a table',
    help: 'the sheet of a workbook',
  },
  ...OWN_OPTIONS,
} satisfies Options;

export type ReadOptions = CheckedOptions<
  typeof FORMAT_OPTIONS & typeof LABEL_OPTIONS & typeof POSITIVE_OPTIONS & typeof CHOICE_OPTIONS
>;

/** Refuses the reading options that a format has no use for. */
export function refuseOtherOptions(name: string, format: Format, options: ReadOptions): void {
  const others = [...Object.keys(OWN_OPTIONS), ...(format.kind === 'text' ? [] : ['encoding'])];
  const given = others.find((option) => option in options && !(option in format.options));
  if (given)
    throw invalidOption(
      say`${mention(given)} has no effect on ${name}, which is read as ${format.name}. Drop it, or pass {format}.`,
    );
}
