import { EvenkeelError } from '../errors.js';
import type { ClassCount } from '../table/classes.js';
import { count, listed, plural, quoted } from '../wording.js';
import type { TargetOptions } from './shared-options.js';

type Direction = 'raise' | 'lower';

/** The classes that an oversampler must raise or an undersampler must lower. */
export function targetsFor(
  classes: readonly ClassCount[],
  { ratio, target, overPercent }: TargetOptions,
  direction: Direction,
): ClassTarget[] {
  const grown = (percent: number): number[] =>
    classes.map(
      (entry, label) =>
        entry.count +
        (label === minorityOf(classes) ? Math.round((entry.count * percent) / 100) : 0),
    );
  const wanted = target
    ? namedCounts(classes, target, direction)
    : overPercent
      ? grown(overPercent)
      : countsAtRatio(classes, ratio, direction);
  return classes
    .map(({ name, count: before }, label) => ({ label, name, before, after: wanted[label] }))
    .filter(({ before, after }) => before > 0 && after !== before);
}

/** For methods that reduce each larger class against the smallest, which must then stay whole. */
export function reductionsFor(
  classes: readonly ClassCount[],
  options: TargetOptions,
): ClassTarget[] {
  const targets = targetsFor(classes, options, 'lower');
  const minority = targets.find(({ label }) => label === minorityOf(classes));
  if (!minority) return targets;
  throw new EvenkeelError(
    'UNREACHABLE_TARGET',
    `--target: class ${quoted(minority.name)} is the minority, which this method keeps whole. Use --method rus to lower it.`,
  );
}

/** The smallest class that has rows; of equals, the last. */
export function minorityOf(classes: readonly ClassCount[]): number {
  const least = Math.min(...sizesOf(classes));
  return classes.findLastIndex((entry) => entry.count === least);
}

function sizesOf(classes: readonly ClassCount[]): number[] {
  return classes.map((entry) => entry.count).filter((size) => size > 0);
}

function countsAtRatio(
  classes: readonly ClassCount[],
  ratio: number,
  direction: Direction,
): number[] {
  const smallest = Math.min(...sizesOf(classes));
  const largest = Math.max(...sizesOf(classes));
  const goal = Math.round(direction === 'raise' ? ratio * largest : smallest / ratio);
  if (direction === 'raise' ? goal < smallest : goal > largest) {
    const limit =
      direction === 'raise' ? 'Oversampling only adds rows' : 'Undersampling only removes rows';
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      `--ratio ${ratio} cannot be reached: the classes are already at ${Number((smallest / largest).toPrecision(3))} (${count(smallest)} to ${count(largest)}). ${limit}, so choose a higher ratio.`,
    );
  }
  return classes.map((entry) => (direction === 'raise' ? Math.max : Math.min)(entry.count, goal));
}

function namedCounts(
  classes: readonly ClassCount[],
  target: readonly [string, number][],
  direction: Direction,
): number[] {
  const names = classes.map(({ name }) => name);
  const counts = classes.map((entry) => entry.count);
  for (const [name, wanted] of target) {
    const label = names.indexOf(name.trim());
    if (label < 0) {
      throw new EvenkeelError(
        'UNKNOWN_CLASS',
        `--target: there is no class ${quoted(name)}. The classes are ${listed(names)}.`,
      );
    }
    const before = classes[label].count;
    if (direction === 'raise' ? wanted < before : wanted > before) {
      const cure =
        direction === 'raise'
          ? 'this method only adds rows. Raise the count, or use --method rus'
          : 'this method only removes rows. Lower the count, or use --method smote';
      throw new EvenkeelError(
        'UNREACHABLE_TARGET',
        `--target ${count(wanted)} cannot be reached: class ${quoted(name)} has ${plural(before, 'row')}, and ${cure}.`,
      );
    }
    counts[label] = wanted;
  }
  return counts;
}

/** A class that is to change, with its size now and afterwards. */
export interface ClassTarget {
  label: number;
  name: string;
  before: number;
  after: number;
}
