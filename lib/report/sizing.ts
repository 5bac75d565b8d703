import { sum } from '../math/statistics.js';
import type { PilotFindings, SizeChoice } from '../methods/details.js';
import { count, percent, plural, quoted } from '../wording.js';

const NAMED_COLUMNS = 5;

/** The ladder as a table of text, with its heading first. The last rung is the reference, and so has no quality of its own. */
export function ladderTable({ ladder }: SizeChoice): string[][] {
  return [
    ['common : rare', 'rows kept', 'quality', 'log loss', 'predicted ÷ true'],
    ...ladder.map(({ ratio, rowsKept, quality, margin, logLoss, predictedOverTrue }, at) => [
      multipleOf(ratio),
      percent(rowsKept),
      at === ladder.length - 1 ? 'reference' : withMargin(quality, margin),
      logLoss.toPrecision(3),
      predictedOverTrue.toFixed(2),
    ]),
  ];
}

/** What was kept, and what that is estimated to cost. */
export function sizingSentences(
  sizing: SizeChoice,
  classes: readonly { before: number; after?: number }[],
): string[] {
  const [before, after] = (['before', 'after'] as const).map((side) =>
    sum(classes.map((each) => each[side] ?? 0)),
  );
  if (after === before) return [`Kept all ${plural(before, 'row')}.`];
  return [
    `Kept ${count(after)} of ${plural(before, 'row')} (${percent(sizing.rowsKept)}), at ${multipleOf(sizing.ratio)} common to rare.`,
    ...costSentences(sizing),
  ];
}

/** A saved sampler is sized on the whole table, of which its run may have sampled a part or nothing. */
export function samplerSentences(sizing: SizeChoice): string[] {
  if (sizing.rowsKept === 1) return ['The sampler keeps all rows.'];
  return [
    `The sampler keeps about ${percent(sizing.rowsKept)} of the rows, at ${multipleOf(sizing.ratio)} common to rare.`,
    ...costSentences(sizing),
  ];
}

/** What the size is estimated to cost, and what a uniform sample would. A summary from an earlier release lacks the latter. */
function costSentences({ quality, margin, rareRows, guided, uniform }: SizeChoice): string[] {
  const besideUniform =
    guided === false
      ? 'The common rows are a uniform sample, since a model that chose them would gain too little on this table.'
      : uniform &&
        `A uniform sample of this size would keep ${withMargin(uniform.quality, uniform.margin)}.`;
  return [
    quality === null
      ? 'What that costs a model is not known.'
      : `Boosted trees should keep ${withMargin(quality, margin ?? 0)} of their average precision. That is an estimate, from ${count(rareRows)} rare rows.`,
    ...(besideUniform ? [besideUniform] : []),
  ];
}

export function pilotSentence({ columns }: PilotFindings): string {
  const named = columns
    .slice(0, NAMED_COLUMNS)
    .map(({ name, share }) => `${quoted(name)} (${percent(share)})`);
  return named.length > 0 ? `The pilot leans on ${named.join(', ')}.` : '';
}

export function multipleOf(ratio: number): string {
  return `${Number((1 / ratio).toPrecision(3))} : 1`;
}

export function withMargin(quality: number, margin: number): string {
  return `${(100 * quality).toFixed(1)}% ±${(100 * margin).toFixed(1)}`;
}
