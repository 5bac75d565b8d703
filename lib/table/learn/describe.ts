import { type Message, message } from '../../messages.js';
import { listed, quoted } from '../../wording.js';
import { namedLikeAdded } from '../column-names.js';
import type { Schema } from '../schema.js';

const MAX_PHRASES = 5;

/** What was learned about a column, in words. */
export function describePatterns(
  { columns, relations = [], dependencies = [] }: Schema,
  column: number,
): string[] | undefined {
  const { pattern = {}, repeats } = columns[column];
  const nameOf = (other: number): string => quoted(columns[other].name);
  const phrases = [
    repeats && 'repeats',
    pattern.levels && 'only values that occur',
    pattern.markers && `frequent: ${pattern.markers.join(', ')}`,
    pattern.step && `steps of ${pattern.step}`,
    pattern.roundest && 'often round',
    pattern.largestFraction !== undefined && 'mixed decimals',
    ...dependencies
      .filter((each) => each.safe && each.column === column)
      .map(({ source }) => `follows from ${nameOf(source)}`),
    ...relations
      .filter((relation) => relation.columns[0] === column)
      .map((relation) => {
        if (relation.kind === 'order') return `at most ${nameOf(relation.columns[1])}`;
        const terms = relation.columns
          .slice(1)
          .map((other, at) => `${relation.signs[at + 1] < 0 ? '+' : '−'} ${nameOf(other)}`);
        return `equals ${[relation.constant || [], terms].flat().join(' ').replace(/^\+ /, '')}`;
      }),
  ].filter((phrase) => typeof phrase === 'string');
  return phrases.length > 0 ? phrases.slice(0, MAX_PHRASES) : undefined;
}

/** Says which columns a learner does not see, if there are any besides the weights and those that resampling adds. */
export function unseenNote({ columns }: Schema, learner: string, weightColumn?: number): Message[] {
  const names = columns
    .filter(
      ({ name, role, learnable, type }, column) =>
        column !== weightColumn &&
        role === 'ignored' &&
        !learnable &&
        type !== 'empty' &&
        !namedLikeAdded(name),
    )
    .map(({ name }) => name);
  return names.length > 0
    ? [message`COLUMNS_UNSEEN: ${learner} not see ${listed(names, 10)}.`]
    : [];
}
