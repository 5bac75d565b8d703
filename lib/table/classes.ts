import { EvenkeelError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { className, type Message, message, say, type Text } from '../messages.js';
import { numberFromText } from '../options/types.js';
import { count, listed, plural, quoted } from '../wording.js';
import type { LabelChoice } from './column-names.js';
import { estimateDistinct } from './distinct.js';
import type { ColumnProfile } from './profile.js';

/** In place of a class number: the row has no label, and passes through every method. */
export const UNLABELLED = 0xfffe;
/** In place of a class number: a method has removed the row. */
export const REMOVED = 0xffff;

/** More fractional values than this are measurements, not classes such as 0.5 and 1.5. */
const MAX_FRACTIONAL_CLASSES = 10;
/** More classes than this, with hardly any rows each, are not classes. */
const MAX_SPARSE_CLASSES = 20;
/** Above this, a column is neither guessed nor suggested as the label. */
const MAX_GUESSED_CLASSES = 50;

const MIN_TYPICAL_ROWS = 10;

/** The name of a label that is empty text, or only spaces. */
const BLANK = '';

/** A class is rare with at most this share of the largest one's rows. */
export const RARE_SHARE = 0.1;

export interface ClassCount {
  name: string;
  count: number;
}

/** Gathers the blocks' labels. Spellings that differ only in surrounding spaces are one class. */
export class ClassCollector {
  private readonly counts = new Map<string, number>();
  private readonly spellings = new Map<string, Set<string>>();
  private overflowed = false;
  private readonly firstSpellings = new Map<number, string>();

  /** Where the labels are `numeric` by their format, +1 and 1 are one class. */
  constructor(private readonly numeric = false) {}

  nameOf(spelling: string): string {
    const name = spelling.trim();
    if (!this.numeric) return name;
    if (!this.firstSpellings.has(Number(name))) this.firstSpellings.set(Number(name), name);
    return this.firstSpellings.get(Number(name)) as string;
  }

  /** `labels` is undefined where a block alone held too many. */
  add(labels: readonly ClassCount[] | undefined): void {
    this.overflowed ||= !labels || this.counts.size > LIMITS.classes;
    if (this.overflowed) return;
    for (const { name: spelling, count: rows } of labels ?? []) {
      const name = this.nameOf(spelling);
      this.counts.set(name, (this.counts.get(name) ?? 0) + rows);
      if (!this.numeric)
        this.spellings.set(name, (this.spellings.get(name) ?? new Set()).add(spelling));
    }
  }

  /**
   * Takes blank text for no label, as a CSV does, and returns how many rows have it. Beside a single other
   * label it is the second class, as in a column of "fraud" or nothing. Classes that are known beforehand decide instead.
   */
  dropBlanks(known?: readonly string[]): number {
    if (known ? known.includes(BLANK) : this.counts.size === 2) return 0;
    const rows = this.counts.get(BLANK) ?? 0;
    this.counts.delete(BLANK);
    this.spellings.delete(BLANK);
    return rows;
  }

  /** Whether this spelling is a blank that is no class. */
  isDropped(spelling: string): boolean {
    return spelling.trim() === BLANK && !this.counts.has(BLANK);
  }

  /** Largest first, then by first appearance, so that the order does not hang on spelling. */
  get classes(): ClassCount[] | undefined {
    if (this.overflowed || this.counts.size > LIMITS.classes) return undefined;
    return [...this.counts]
      .map(([name, rows]) => ({ name, count: rows }))
      .sort((a, b) => b.count - a.count);
  }

  get warnings(): Message[] {
    const padded = [...this.spellings.values()]
      .filter((spellings) => spellings.size > 1)
      .map(
        (all) =>
          message`LABELS_MERGED: The labels ${listed([...all])} differ only in spaces, and count as one class.`,
      );
    const alike = new Map<string, string[]>();
    for (const name of this.counts.keys()) {
      const folded = name !== '' && Number.isFinite(Number(name)) ? String(Number(name)) : name;
      const key = folded
        .normalize('NFKC')
        .toLowerCase()
        .replace(/\s+|[.,;]$/g, '');
      alike.set(key, [...(alike.get(key) ?? []), name]);
    }
    const separate = [...alike.values()]
      .filter((names) => names.length > 1)
      .map(
        (names) =>
          message`LABELS_ALIKE: The labels ${listed(names)} differ only in case, spaces or spelling, but count as separate classes. If they are one, make them alike.`,
      );
    const blank = this.counts.has(BLANK)
      ? [
          message`BLANK_LABEL_IS_CLASS: Blank labels count as a class, since the column has only one other label. If they mean that the label is not known, there is nothing to balance.`,
        ]
      : [];
    return [...padded, ...separate, ...blank];
  }
}

/** Why a column cannot be the label, or undefined if it can. */
export function labelProblem(
  classes: readonly ClassCount[] | undefined,
  choice: LabelChoice,
  profile: ColumnProfile,
): { code: 'BAD_LABEL' | 'LIMIT_EXCEEDED'; reason: string } | undefined {
  const fractional = (classes ?? []).some(({ name }) => /[.,]\d*[1-9]/.test(name));
  const numeric = profile.numbers > profile.words;
  if (!classes) {
    const reason = `it has more than ${count(LIMITS.classes)} different values, the limit on classes`;
    return numeric
      ? { code: 'BAD_LABEL', reason: `it looks continuous: ${reason}` }
      : { code: 'LIMIT_EXCEEDED', reason };
  }
  const rows = classes.reduce((total, entry) => total + entry.count, 0);
  const values = `${plural(classes.length, 'different value')} in ${plural(rows, 'row')}`;
  const hardlyRepeats = classes.length > rows / 2;
  if (numeric && fractional && (classes.length > MAX_FRACTIONAL_CLASSES || hardlyRepeats)) {
    return { code: 'BAD_LABEL', reason: `it looks continuous, with ${values}` };
  }
  const tooMany =
    (classes.length > MAX_SPARSE_CLASSES && hardlyRepeats) ||
    (choice.basis === 'position' && classes.length > MAX_GUESSED_CLASSES);
  if (!tooMany) return undefined;
  return {
    code: 'BAD_LABEL',
    reason: numeric ? `it looks continuous, with ${values}` : `it has ${values}`,
  };
}

/** A warning for a label of whole numbers that are too many, or too scattered, to be likely classes. */
export function quantityWarning(
  classes: readonly ClassCount[],
  { basis }: LabelChoice,
  name: string,
): Message[] {
  const values = classes.map((entry) => numberFromText(entry.name));
  if (classes.length <= MAX_FRACTIONAL_CLASSES || !values.every(Number.isFinite)) return [];
  const thin = classes[classes.length >> 1].count < MIN_TYPICAL_ROWS;
  const numbered =
    Math.min(...values) <= 1 && Math.max(...values) - Math.min(...values) === classes.length - 1;
  const likely =
    basis === 'position' ? thin || !numbered : thin && classes.length > MAX_SPARSE_CLASSES;
  if (!likely) return [];
  return [
    message`CONTINUOUS_LABEL: Column ${name} looks like a continuous quantity, not classes: it has ${plural(classes.length, 'different number')}, and each is taken for a class. Name another column with {label}, or bin this one first.`,
  ];
}

/** Advice that names the columns with few values. */
export function suggestLabel(
  names: readonly string[],
  profiles: readonly ColumnProfile[],
  label: number,
): Text {
  const candidates = names.filter((_, index) => {
    const { numbers, words, min, max, maxDecimals, distinct } = profiles[index];
    const span = maxDecimals === 0 ? max - min + 1 : max - min === 1 ? 2 : Infinity;
    const values = numbers > words ? span : estimateDistinct(distinct);
    return index !== label && values >= 2 && values <= MAX_GUESSED_CLASSES;
  });
  return candidates.length > 0
    ? say`Name the column of classes with {label}. Candidates: ${listed(candidates)}.`
    : say`Name a column of classes with {label}, or bin this one into classes first.`;
}

export function requireTwoClasses(classes: readonly ClassCount[], label: string): void {
  if (classes.length >= 2) return;
  const held =
    classes.length === 1 ? say`only one class, ${className(classes[0].name)}` : 'no labels';
  throw new EvenkeelError(
    'ONE_CLASS',
    say`Column ${quoted(label)} holds ${held}, so there is nothing to balance. Add rows of another class, or name the right column with {label}.`,
  );
}
