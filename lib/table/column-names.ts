import { closest, distance } from 'fastest-levenshtein';
import { EvenkeelError } from '../errors.js';
import { type Message, mention, message, say } from '../messages.js';
import type { Options } from '../options/option.js';
import { columnName } from '../options/types.js';
import { listed, quoted } from '../wording.js';
import type { DeclaredColumn } from './schema.js';

export const LABEL_OPTIONS = {
  label: {
    type: columnName,
    defaultHelp: 'one named label, class, target or y, else the last',
    help: 'the column of classes: a name, or a position from 1',
  },
} satisfies Options;

export const ONE_LABEL = say`evenkeel takes one column of classes. Turn one-hot labels into one that names the class. Where a row can have several labels, join them into one, or take the rarest and {ignore} the others.`;

export function namedLikeLabel(name: string): boolean {
  return /^(labels?|class|target|y)$/i.test(name);
}

/** What rows are usually about. Before "id" or "number" they make a key, where "paid" and "education-num" are none. */
const ENTITIES = [
  'account',
  'acct',
  'applicant',
  'application',
  'booking',
  'card',
  'case',
  'claim',
  'client',
  'contract',
  'cust',
  'customer',
  'device',
  'emp',
  'employee',
  'encounter',
  'invoice',
  'item',
  'loan',
  'machine',
  'member',
  'merchant',
  'order',
  'passenger',
  'patient',
  'person',
  'policy',
  'product',
  'record',
  'row',
  'sample',
  'serial',
  'session',
  'student',
  'subject',
  'ticket',
  'transaction',
  'txn',
  'user',
  'visit',
];
const KEY = new RegExp(
  `(^| )(id|uuid|guid)( |$)|(^| )(${ENTITIES.join('|')}) ?(id|key|no|nr|nbr|num|number)$`,
);

/** "SK_ID_CURR" and "policyNumber" as words in lower case. */
export function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[\s_.#-]+/)
    .join(' ')
    .trim();
}

/** Such a column names things, even where its values repeat. */
export function namedLikeKey(name: string): boolean {
  return KEY.test(wordsOf(name));
}

export function namedLikeCode(name: string): boolean {
  return /(^| )(code|zip|zipcode|postcode|mcc|sku)$/.test(wordsOf(name));
}

/** Such a column names rows, if its values are distinct. */
export function namedLikeIdentifier(name: string): boolean {
  const words = wordsOf(name);
  return (
    KEY.test(words) ||
    /^(|key|row|row ?names?|unnamed: 0|index level \d+)$|(^| )(idx|index|no|nr|number)$/.test(words)
  );
}

/** Finds the column that an option names, by name or else by its position from 1. */
export function findColumn(names: readonly string[], wanted: string, option: string): number {
  const matches = names.flatMap((name, index) => (name === wanted ? [index] : []));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    throw new EvenkeelError(
      'AMBIGUOUS_INPUT',
      say`${mention(option)} ${quoted(wanted)} matches ${matches.length} columns. Give a position instead: ${matches.map((index) => index + 1).join(' or ')}.`,
    );
  }
  const position = /^\d+$/.test(wanted) ? Number(wanted) : 0;
  if (position >= 1 && position <= names.length) return position - 1;
  throw new EvenkeelError(
    'UNKNOWN_COLUMN',
    say`${mention(option)}: there is no column ${quoted(wanted)}. ${didYouMean(names, wanted)}Give a position from 1 to ${names.length}, or one of: ${listed(names, 100)}.`,
  );
}

export interface LabelChoice {
  column: number;
  basis: 'option' | 'declared' | 'name' | 'position';
}

export function chooseLabel(
  names: readonly string[],
  wanted: string | undefined,
  {
    label: declared,
    padding = 0,
    columns,
  }: { label?: number; padding?: number; columns: readonly DeclaredColumn[] },
  notLabels: readonly { option: string; name: string }[] = [],
): LabelChoice {
  const several = wanted !== undefined && !names.includes(wanted) ? wanted.split(',') : [];
  if (several.length > 1 && several.every((name) => names.includes(name.trim())))
    throw new EvenkeelError(
      'BAD_LABEL',
      say`{label} names ${several.length} columns, but ${ONE_LABEL}`,
    );
  if (wanted !== undefined) return { column: findColumn(names, wanted, 'label'), basis: 'option' };
  if (declared !== undefined) return { column: declared, basis: 'declared' };
  const named = names.filter(namedLikeLabel);
  if (named.length === 1) return { column: names.indexOf(named[0]), basis: 'name' };
  // In "x,y,z,class" the y is a coordinate.
  const plain = named.filter((name) => name.toLowerCase() !== 'y');
  if (plain.length === 1) return { column: names.indexOf(plain[0]), basis: 'name' };
  if (named.length > 1) {
    throw new EvenkeelError(
      'AMBIGUOUS_INPUT',
      say`Several columns could be the label: ${listed(named)}. Choose one with {label}.`,
    );
  }
  const taken = notLabels.map(({ option, name }) => findColumn(names, name, option));
  const last = names.findLastIndex(
    (name, at) =>
      at < names.length - padding &&
      !taken.includes(at) &&
      !namedLikeAdded(name) &&
      !columns[at].incidental,
  );
  return { column: Math.max(0, last), basis: 'position' };
}

export function labelNote({ basis, column }: LabelChoice, names: readonly string[]): Message[] {
  const name = quoted(names[column]);
  if (basis === 'name')
    return [message`LABEL_BY_NAME: Column ${name} is taken as the label, by its name.`];
  return basis === 'position'
    ? [message`LABEL_IS_LAST: Column ${name} is taken as the label, since it is the last.`]
    : [];
}

/** For a name that is no column's: a question that offers a near one, with a space after it, or nothing. */
export function didYouMean(names: readonly string[], wanted: string): string {
  const folded = names.map((name) => name.toLowerCase());
  const near = closest(wanted.toLowerCase(), folded);
  const isNear = distance(wanted.toLowerCase(), near) <= Math.min(3, wanted.length / 2);
  return isNear ? `Did you mean ${quoted(names[folded.indexOf(near)])}? ` : '';
}

export const PROVENANCE_COLUMNS = ['_source_row', '_neighbor_row', '_gap'] as const;

export const WEIGHT_COLUMN = '_weight';
/** With more than two classes, each has one of its own, with its name after an underscore. */
export const OFFSET_COLUMN = '_offset';

/** Whether it is a column that resampling adds. A model would learn the label from those. */
export function namedLikeAdded(name: string): boolean {
  return namedLikeCorrection(name) || (PROVENANCE_COLUMNS as readonly string[]).includes(name);
}

export function namedLikeCorrection(name: string): boolean {
  return name === WEIGHT_COLUMN || name === OFFSET_COLUMN || name.startsWith(`${OFFSET_COLUMN}_`);
}

/** "sample_weight" or "count", where "birth_weight" and "click_count" are measurements. */
export function namedLikeWeights(name: string): boolean {
  return /^((sample|sampling|instance|row|case|obs|survey|importance|freq|frequency) ?(weights?|wt|wgt)|weights?|wt|wgt|fnlwgt|counts?|cnt|freq|frequency)$/.test(
    wordsOf(name),
  );
}

export function noFeatures(consequence: string): EvenkeelError {
  return new EvenkeelError(
    'NO_FEATURES',
    say`Every column but the label is ignored, so ${consequence}. Name features with {numeric} or {categorical}, or use {method=ros} or rus.`,
  );
}
