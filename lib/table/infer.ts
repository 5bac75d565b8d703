import * as z from 'zod/mini';
import { EvenkeelError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { type Message, mention, message, say } from '../messages.js';
import type { CheckedOptions, Options } from '../options/option.js';
import { invalidOption } from '../options/option.js';
import { columnName, columnNames, commaSeparated } from '../options/types.js';
import { count, plural, quoted } from '../wording.js';
import { findColumn, namedLikeAdded, namedLikeIdentifier } from './column-names.js';
import { estimateDistinct } from './distinct.js';
import { trainingValueOf } from './hints.js';
import type { ColumnProfile } from './profile.js';
import {
  type Column,
  type ColumnType,
  type DeclaredColumn,
  isNumeric,
  type NumberRange,
  type Schema,
} from './schema.js';

/** Above this share of distinct values, text is an identifier. It allows for the sketch's error. */
const NEARLY_ALL = 0.9;
/** In fewer rows than this, distinct text may well be categories. */
const MIN_IDENTIFIERS = 8;
/** Up to this share of words, a column of numbers stays numeric. */
const STRAY_SHARE = 0.05;
/** As typesetters and accountants write it: −1.5, (1.5) or 1.5-. Codes are written so too. */
const UNUSUAL_NEGATIVE = /^\s*(?:[−–]\s?\d[\d.,]*|\(\p{Sc}?\d[\d.,]*\)|\d[\d.,]*-)\s*$/u;

export const cellValues = commaSeparated(
  'values',
  z.array(
    z.pipe(
      z.union([z.string(), z.number()]),
      z.transform((given) => String(given)),
    ),
    { error: 'must be a list of values' },
  ),
);

export const TYPE_OPTIONS = {
  ignore: {
    type: columnNames,
    help: 'keep these in the output, but not as features; comma-separated',
  },
  categorical: { type: columnNames, help: 'read these as categories' },
  numeric: { type: columnNames, help: 'read these as numbers' },
  weightColumn: { type: columnName, help: "the rows' own weights or counts; it is no feature" },
  missing: { type: cellValues, help: 'values that stand for a missing cell, such as -999,unknown' },
} satisfies Options;

export type TypeOptions = CheckedOptions<typeof TYPE_OPTIONS>;
const OVERRIDES = ['ignore', 'categorical', 'numeric'] as const;
type Override = (typeof OVERRIDES)[number];

export interface Remarks {
  /** Each guess that shapes the result. */
  notes: Message[];
  warnings: Message[];
}

/** What the user asked for each column, if anything. */
export function overridesFor(
  names: readonly string[],
  label: number,
  options: TypeOptions,
): (Override | undefined)[] {
  const overrides = names.map((): Override | undefined => undefined);
  if (options.weightColumn !== undefined) {
    const column = findColumn(names, options.weightColumn, 'weightColumn');
    if (column === label)
      throw invalidOption(
        say`Column ${quoted(names[column])} cannot be both the label and the {weightColumn}. Name the label with {label}.`,
      );
    overrides[column] = 'ignore';
  }
  for (const override of OVERRIDES) {
    for (const name of options[override] ?? []) {
      const column = findColumn(names, name, override);
      const other = column === label ? 'label' : (overrides[column] ?? override);
      if (other !== override) {
        throw new EvenkeelError(
          'INVALID_OPTION',
          say`Column ${quoted(names[column])} cannot be both ${mention(other)} and ${mention(override)}. Drop one of them.`,
        );
      }
      overrides[column] = override;
    }
  }
  return overrides;
}

/** Decides every column's type from the whole table. `place` turns a line into words. */
export function inferSchema(
  declared: readonly DeclaredColumn[],
  profiles: readonly ColumnProfile[],
  label: number,
  options: TypeOptions,
  place: (line: number) => string,
): { schema: Schema } & Remarks {
  const names = declared.map(({ name }) => name);
  const overrides = overridesFor(names, label, options).map((override, at) =>
    declared[at].unlisted && at !== label ? 'ignore' : override,
  );
  const remarks: Remarks = { notes: [], warnings: [] };
  const columns = declared.map((announced, index): Column => {
    const profile = profiles[index];
    const override = overrides[index] ?? (announced.element && overrides[announced.element.of]);
    const type = index === label ? 'categorical' : typeOf(announced, profile, override);
    const added = !override && index !== label && namedLikeAdded(announced.name);
    const ignored =
      added ||
      override === 'ignore' ||
      !(isNumeric(type) || type === 'categorical' || type === 'sparse');
    const role = index === label ? 'label' : ignored ? 'ignored' : 'feature';
    const column = {
      ...describe(announced.name, type, role, profile),
      storage: storageOf(announced, profile),
      trainingValue: trainingValueOf(announced.name, profile),
      ...(announced.fixed && { fixed: true }),
    };
    if (announced.type === 'vector' && override !== 'ignore')
      remarks.notes.push(
        message`VECTOR_COLUMN: Column ${quoted(announced.name)} holds vectors, whose elements are read as features.`,
      );
    else if (added)
      remarks.notes.push(
        message`CORRECTION_COLUMN: Column ${quoted(announced.name)} comes from an earlier resampling, and is no feature.`,
      );
    else if (role !== 'label' && override !== 'ignore') {
      explain(column, profile, !override && announced.type !== 'categorical', place, remarks);
    }
    return column;
  });
  return { schema: { columns, label }, ...remarks };
}

function typeOf(
  { name, type, fixed }: DeclaredColumn,
  profile: ColumnProfile,
  override: Override | undefined,
): ColumnType {
  const { numbers, words, dates, codes, placeholders, infinities, fractions } = profile;
  const numeric = fractions === 0 && type !== 'real' ? 'integer' : 'real';
  if (type === 'vector') return 'nested';
  if (override === 'numeric' && (numbers === 0 || type === 'nested')) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      say`{numeric}: column ${quoted(name)} holds ${type === 'nested' ? 'nested values that are not lists of numbers of one length' : 'no numbers'}. Drop it from the option.`,
    );
  }
  if (type === 'nested') return type;
  if (override === 'numeric') return numeric;
  if (override === 'categorical' || type === 'categorical' || type === 'boolean')
    return 'categorical';
  if (type === 'date' || type === 'sparse') return type;
  if (numbers + words + placeholders === 0) return 'empty';
  if (fixed) return numeric;

  const filled = numbers + words + infinities;
  const distinct = estimateDistinct(profile.distinct);
  const fewWords = words <= Math.max(1, STRAY_SHARE * filled) && numbers > words;
  if (type === 'integer' || type === 'real' || (type !== 'text' && fewWords && codes === 0)) {
    const allDistinct = distinct >= (profile.distinct.level === 0 ? 1 : NEARLY_ALL) * numbers;
    return fractions === 0 && namedLikeIdentifier(name) && allDistinct ? 'identifier' : numeric;
  }
  if (words > 0 && dates >= NEARLY_ALL * filled) return 'date';
  const hashed = namedLikeIdentifier(name) ? words + numbers : words + codes;
  return hashed >= MIN_IDENTIFIERS && distinct >= NEARLY_ALL * hashed
    ? 'identifier'
    : 'categorical';
}

function describe(
  name: string,
  type: ColumnType,
  role: Column['role'],
  profile: ColumnProfile,
): Omit<Column, 'storage'> {
  if (isNumeric(type) || type === 'sparse') {
    const missing = profile.missing + profile.placeholders + profile.words;
    return { name, type, role, missing, numbers: rangeOf(profile) };
  }
  // The sketch leaves out plain numbers, so it speaks for the column only when there are none.
  const complete = profile.numbers === profile.codes;
  const filled = profile.numbers + profile.words + profile.placeholders;
  const distinct = complete ? Math.min(filled, estimateDistinct(profile.distinct)) : undefined;
  const estimated = (complete && profile.distinct.level > 0) || undefined;
  const greatest = type === 'identifier' && profile.numbers > 0 ? profile.max : undefined;
  const nanoseconds = (type === 'date' && profile.fractions > 0) || undefined;
  return { name, type, role, missing: profile.missing, distinct, estimated, greatest, nanoseconds };
}

function storageOf(
  { type, quoted: isString }: DeclaredColumn,
  profile: ColumnProfile,
): Column['storage'] {
  const { numbers, words, codes, placeholders, infinities, min, max, maxDecimals } = profile;
  if (type === 'boolean') return type;
  const unquoted = !type && !isString && words > 0 && numbers + placeholders + infinities === 0;
  if (unquoted && profile.booleans === words) return 'boolean';
  if (unquoted && profile.isoDates === words) return 'date';
  // A declared number may be padded with zeros.
  const coded = codes > 0 && type !== 'real' && type !== 'integer';
  if (
    type === 'text' ||
    type === 'vector' ||
    isString ||
    words > 0 ||
    coded ||
    (numbers === 0 && placeholders > 0)
  )
    return 'text';
  if (
    maxDecimals > 0 ||
    infinities > 0 ||
    numbers === 0 ||
    (type === 'real' && Math.max(-min, max) < 2 ** 53)
  )
    return 'real';
  return Math.max(-min, max) < 2 ** 63 ? 'integer' : profile.exponents > 0 ? 'real' : 'text';
}

function rangeOf(profile: ColumnProfile): NumberRange {
  const { min, max, minDecimals, maxDecimals, numbers, exponents, grouped } = profile;
  const notation = exponents === numbers ? 'exponent' : grouped > 0 ? 'grouped' : 'plain';
  const incomplete =
    profile.missing + profile.placeholders + profile.words + profile.infinities > 0;
  return {
    min,
    max,
    minDecimals,
    maxDecimals,
    whole: profile.fractions === 0,
    incomplete,
    notation,
  };
}

const WHY_IGNORED: Partial<Record<ColumnType, string>> = {
  identifier: 'looks like an identifier',
  date: 'holds dates',
  nested: 'holds nested values',
  empty: 'is empty',
};

export function ignoredNote(name: string, type: ColumnType): Message {
  return message`COLUMN_IGNORED: Column ${quoted(name)} ${WHY_IGNORED[type] as string}, and is no feature.`;
}

function explain(
  { name, type }: Column,
  { numbers, fractions, words, codes, infinities, grouped, firstWord, example = '' }: ColumnProfile,
  guessed: boolean,
  place: (line: number) => string,
  { notes, warnings }: Remarks,
): void {
  const column = `Column ${quoted(name)}`;
  const first = firstWord ? `, such as ${quoted(firstWord.text)} (${place(firstWord.line)})` : '';
  if (WHY_IGNORED[type]) notes.push(ignoredNote(name, type));
  if (isNumeric(type) && words > 0) {
    warnings.push(
      message`WORDS_AMONG_NUMBERS: ${column} is numeric but holds ${plural(words, 'word')}${first}. Such cells count as missing; pass {categorical} if the column is not numeric.`,
    );
  }
  if (isNumeric(type) && infinities > 0) {
    warnings.push(
      message`INFINITE_VALUES: ${column} holds ${plural(infinities, 'infinite value')}. In distances they count as missing.`,
    );
  }
  if (isNumeric(type) && grouped > 0)
    notes.push(message`THOUSANDS_SEPARATORS: ${column} is read with thousands separators.`);
  if (!guessed || (type !== 'categorical' && type !== 'identifier')) return;
  const reading = type === 'identifier' ? 'is no feature' : 'is read as categories';
  if (UNUSUAL_NEGATIVE.test(example)) {
    warnings.push(
      message`NEGATIVES_AS_TEXT: ${column} ${reading}, since ${quoted(example)} is not read as a number. If it is a negative one, save the column with a plain minus in front.`,
    );
  } else if (type === 'categorical' && codes > 0) {
    notes.push(
      message`CODES_AS_CATEGORIES: ${column} holds codes with a leading zero or plus, and is read as categories.`,
    );
  } else if (words > 0 && (type === 'identifier' ? fractions : numbers) > words) {
    warnings.push(
      message`MIXED_COLUMN: ${column} mixes ${plural(numbers, 'number')} with ${plural(words, 'word')}${first}, and ${reading}. Pass {numeric} to count the words as missing.`,
    );
  }
}

/** Distances and new rows tell categories apart by their hashes. A learner needs only the commonest. */
export function refuseTooManyCategories({ columns }: Schema): void {
  const column = columns.find(
    ({ role, type, distinct = 0 }) =>
      role === 'feature' && type === 'categorical' && distinct > LIMITS.categories,
  );
  if (column)
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      say`Column ${quoted(column.name)} has more than ${count(LIMITS.categories)} categories, the limit. Pass it to {ignore}.`,
    );
}
