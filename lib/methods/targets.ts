import { EvenkeelError } from '../errors.js';
import { className, classNames, mention, say } from '../messages.js';
import { type ClassCount, RARE_SHARE } from '../table/classes.js';
import { count, plural } from '../wording.js';
import type { TargetOptions, TargetSize } from './shared-options.js';

/** A class with fewer `rows`, and `gap` times fewer than the next, may be nothing but stray labels. */
const TINY = [
  { rows: 10, gap: 10 },
  { rows: 100, gap: 100 },
];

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
  return targetsAt(classes, wanted);
}

/** The classes that must change to have these counts. */
export function targetsAt(
  classes: readonly ClassCount[],
  wanted: readonly number[],
): ClassTarget[] {
  return classes
    .map(({ name, count: before }, label) => ({ label, name, before, after: wanted[label] }))
    .filter(({ before, after }) => before > 0 && after !== before);
}

/** For methods that reduce each larger class against the smallest, which must then stay whole. */
export function reductionsFor(
  classes: readonly ClassCount[],
  options: TargetOptions,
): ClassTarget[] {
  const [tiny] = tinyClasses(classes);
  if (tiny && !options.target)
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      say`Class ${className(tiny.name)} has only ${plural(tiny.count, 'row')}, and this method would cut every other class against it. If it is a stray label, remove its rows. Else give {target}, or use guided or rus.`,
    );
  const targets = targetsFor(classes, options, 'lower');
  const minority = targets.find(({ label }) => label === minorityOf(classes));
  if (!minority) return targets;
  throw new EvenkeelError(
    'UNREACHABLE_TARGET',
    say`{target}: class ${className(minority.name)} is the minority, which this method keeps whole. Use {method=rus} to lower it.`,
  );
}

/** The smallest class that has rows; of equals, the last. */
export function minorityOf(classes: readonly ClassCount[]): number {
  const least = Math.min(...sizesOf(classes));
  return classes.findLastIndex((entry) => entry.count === least);
}

/** The smallest classes, where they are so few that they must not set the others' size. Two classes always remain. */
export function tinyClasses(classes: readonly ClassCount[]): ClassCount[] {
  const rising = classes.filter(({ count }) => count > 0).sort((a, b) => a.count - b.count);
  const last = rising
    .slice(0, -2)
    .findLastIndex(({ count }, at) =>
      TINY.some(({ rows, gap }) => count < rows && gap * count <= rising[at + 1].count),
    );
  return rising.slice(0, last + 1);
}

/** The size that an undersampler's ratio refers to: that of the smallest class that is not tiny. */
export function minoritySize(classes: readonly ClassCount[]): number {
  return sizesOf(classes).sort((a, b) => a - b)[tinyClasses(classes).length];
}

/** The size of the largest class that is rare beside the largest of all, or else of the smallest. */
export function rareSize(classes: readonly ClassCount[]): number {
  const sizes = sizesOf(classes);
  return Math.max(
    minoritySize(classes),
    ...sizes.filter((size) => size <= RARE_SHARE * Math.max(...sizes)),
  );
}

function sizesOf(classes: readonly ClassCount[]): number[] {
  return classes.map((entry) => entry.count).filter((size) => size > 0);
}

export function countsAtRatio(
  classes: readonly ClassCount[],
  ratio: number,
  direction: Direction,
): number[] {
  const smallest = direction === 'raise' ? Math.min(...sizesOf(classes)) : minoritySize(classes);
  const largest = Math.max(...sizesOf(classes));
  const goal = Math.round(direction === 'raise' ? ratio * largest : smallest / ratio);
  if (direction === 'raise' ? goal < smallest : goal > largest) {
    const limit =
      direction === 'raise' ? 'Oversampling only adds rows' : 'Undersampling only removes rows';
    throw new EvenkeelError(
      'UNREACHABLE_TARGET',
      say`${mention('ratio', ratio)} cannot be reached: the classes are already at ${Number((smallest / largest).toPrecision(3))} (${count(smallest)} to ${count(largest)}). ${limit}, so choose a higher ratio.`,
    );
  }
  return classes.map((entry) => (direction === 'raise' ? Math.max : Math.min)(entry.count, goal));
}

export function namedCounts(
  classes: readonly ClassCount[],
  target: readonly [string, TargetSize][],
  direction: Direction,
): number[] {
  const names = classes.map(({ name }) => name);
  const counts = classes.map((entry) => entry.count);
  for (const [name, size] of target) {
    const label = names.indexOf(name.trim());
    if (label < 0) {
      throw new EvenkeelError(
        'UNKNOWN_CLASS',
        say`{target}: there is no class ${className(name)}. The classes are ${classNames(names)}.`,
      );
    }
    const before = classes[label].count;
    const wanted =
      typeof size === 'number'
        ? size
        : Math.max(1, Math.round((before * Number.parseFloat(size)) / 100));
    if (direction === 'raise' ? wanted < before : wanted > before) {
      const cure =
        direction === 'raise'
          ? say`this method only adds rows. Raise the count, or use {method=rus}`
          : say`this method only removes rows. Lower the count, or use {method=smote}`;
      throw new EvenkeelError(
        'UNREACHABLE_TARGET',
        say`{target} ${count(wanted)} cannot be reached: class ${className(name)} has ${plural(before, 'row')}, and ${cure}.`,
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

/** The labels of the classes that `rareSize` calls rare. */
export function rareLabels(classes: readonly ClassCount[]): number[] {
  const most = rareSize(classes);
  return [...classes.keys()].filter((label) => label > 0 && classes[label].count <= most);
}
