import * as z from 'zod/mini';
import { LIMITS } from '../limits.js';
import { say } from '../messages.js';
import {
  invalidOption,
  type Options,
  type OptionType,
  type OptionValues,
} from '../options/option.js';
import { fraction, numberFromText, onOff, positiveNumber, wholeNumber } from '../options/types.js';
import { quoted } from '../wording.js';

/** A number of rows, or a share of those that the class has. */
export type TargetSize = number | `${number}%`;

const sizeError = 'must give each class a whole number of at least 1, or a share such as 10%';
const targetSize = z.union(
  [
    wholeNumber(1).schema,
    z.string().check(z.regex(/^(?=.*[1-9])(\d+\.?\d*|\.\d+)%$/, { error: sizeError })),
  ],
  { error: sizeError },
);

/** As entries, since a class may be called anything, "__proto__" included. */
const classCounts: OptionType<[name: string, size: TargetSize][], Record<string, TargetSize>> = {
  schema: z.pipe(
    z.transform((given: Record<string, TargetSize>): unknown =>
      typeof given === 'object' && given && !Array.isArray(given) ? Object.entries(given) : null,
    ),
    z.array(z.tuple([z.string(), targetSize]), {
      error: 'must give a count for each class',
    }) as z.ZodMiniType<[string, TargetSize][]>,
  ),
  argument: 'class=n',
  fromText(text, earlier = {}) {
    // The last "=" separates, since a class may be called "<=50K".
    const at = text.lastIndexOf('=');
    if (at < 0) throw invalidOption(say`{target}: write ${quoted(text)} as CLASS=N.`);
    const name = text.slice(0, at);
    if (Object.hasOwn(earlier as object, name))
      throw invalidOption(say`{target}: class ${quoted(name)} has a target already.`);
    const size = text.slice(at + 1).trim();
    return { ...(earlier as object), [name]: size.endsWith('%') ? size : numberFromText(size) };
  },
  toText: (counts) => counts.map(([name, rows]) => `${name}=${rows}`),
};

/** How many rows each class should have. `targetsFor` reads them. */
export const TARGET_OPTIONS = {
  ratio: { type: fraction, default: 1, help: 'minority ÷ majority afterwards, in (0, 1]' },
  target: {
    type: classCounts,
    help: 'a count for a class, or a share of its rows such as 10%; repeatable',
  },
} satisfies Options;

/** The same, for the kinds of SMOTE. */
export const GROWTH_OPTIONS = {
  ...TARGET_OPTIONS,
  overPercent: { type: positiveNumber, help: "add n% of the smallest class's size to it" },
} satisfies Options;

export const ROW_BUDGET_OPTIONS = {
  maxRows: { type: wholeNumber(2), help: 'the most rows that the output may have' },
} satisfies Options;

export type TargetOptions = OptionValues<typeof GROWTH_OPTIONS>;

const neighborCount = wholeNumber(1, LIMITS.neighbors);

export function neighborsOption(
  byDefault: number,
  help = 'neighbours',
): { type: OptionType<number>; default: number; help: string } {
  return { type: neighborCount, default: byDefault, help };
}

/** For the methods that know each row's chance of being kept. */
export const OFFSET_OPTIONS = {
  offsets: { type: onOff, default: false, help: 'add _offset, to train with in place of weights' },
} satisfies Options;
