// Columns that look as if they were no features, but a split or further labels, and those that are taken for none.

import { type Message, mention, message } from '../messages.js';
import { listed, quoted } from '../wording.js';
import { findColumn, namedLikeAdded, ONE_LABEL, wordsOf } from './column-names.js';
import { estimateDistinct } from './distinct.js';
import type { ColumnProfile } from './profile.js';
import type { Schema } from './schema.js';

const MAX_PARTS = 4;

/** If a column splits the rows for training and testing: the likely value of the training rows. */
export function trainingValueOf(name: string, profile: ColumnProfile): string | undefined {
  const { example = '', distinct, numbers, words, min, max } = profile;
  const values = estimateDistinct(distinct);
  const isTest = /^(test(ing)?|val(id(ation)?)?|dev|hold-?out)$/i.test(example);
  if (values >= 2 && values <= MAX_PARTS && (isTest || /^train(ing)?$/i.test(example)))
    return !isTest ? example : example === example.toUpperCase() ? 'TRAIN' : 'train';
  const [, part] = /^is (train|training|test|val|valid|validation)$/.exec(wordsOf(name)) ?? [];
  if (!part) return undefined;
  const trains = part.startsWith('train');
  if (words === 0)
    return numbers > 0 && min === 0 && max === 1 ? String(Number(trains)) : undefined;
  return values === 2 && /^(true|false)$/i.test(example) ? String(trains) : undefined;
}

export function splitWarnings({ columns }: Schema): Message[] {
  return columns.flatMap(({ name, role, trainingValue }) =>
    trainingValue === undefined || role === 'label'
      ? []
      : message`LOOKS_LIKE_SPLIT: Column ${quoted(name)} seems to mark rows for training and for testing, and all of them are resampled. To leave the test rows as they are, pass ${mention('only', `${name}=${trainingValue}`)}.`,
  );
}

/** For a label such as class_c, beside the features class_a and class_b of 0 and 1. */
export function furtherLabelWarnings({ columns, label }: Schema): Message[] {
  const stemOf = (name: string): string | undefined =>
    /^(label|class|target)(?=[ \d])/.exec(wordsOf(name))?.[1];
  const stem = label < 0 ? undefined : stemOf(columns[label].name);
  const others = columns
    .filter(({ name, role, numbers, storage }) => {
      const isFlag =
        storage === 'boolean' || (numbers?.whole && numbers.min === 0 && numbers.max === 1);
      return stem && role === 'feature' && isFlag && stemOf(name) === stem;
    })
    .map(({ name }) => name);
  return others.length > 0
    ? [
        message`FURTHER_LABELS: Beside the label ${quoted(columns[label].name)}, ${listed(others, 5)} may be labels too, but count as features. ${ONE_LABEL}`,
      ]
    : [];
}

/** Names the columns that distances leave out, besides those that are `meant` to be. */
export function leftOutWarnings({ columns }: Schema, meant: readonly string[]): Message[] {
  const names = columns.map(({ name }) => name);
  const known = meant.map((name) => findColumn(names, name, 'ignore'));
  const left = columns
    .filter(({ role }, at) => role === 'ignored' && !known.includes(at))
    .map(
      ({ name, type }) =>
        `${quoted(name)} (${namedLikeAdded(name) ? 'from an earlier resampling' : type})`,
    );
  return left.length > 0
    ? [
        message`LEFT_OUT_OF_DISTANCES: Distances leave out ${left.join(', ')}. To use a column, make it a number or a category. To do without it, pass it to {ignore}.`,
      ]
    : [];
}
