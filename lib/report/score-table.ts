import { argMax } from '../math/statistics.js';
import type { SizeCurve } from '../metrics/size-curve.js';
import { count, percent } from '../wording.js';
import type { ComparisonContents, JudgementContents } from './contents.js';
import { distinctNames } from './names.js';

const COLUMNS = {
  gmean: 'g-mean',
  auc: 'balanced acc.',
  rocAuc: 'ROC AUC',
  averagePrecision: 'avg. precision',
  f1: 'F1',
} as const;
const CALIBRATION_COLUMNS = {
  brier: 'Brier',
  logLoss: 'log loss',
  predictedOverTrue: 'predicted ÷ true',
} as const;
const MAX_CLASSES = 30;

function withSpread(mean: number | null, spread: number | null): string {
  return mean === null
    ? ''
    : mean.toFixed(3) + (spread ? ` ±${spread.toFixed(3).replace(/^0/, '')}` : '');
}

/** The comparison as two tables of text, each with its heading first. The terminal and the page share them. */
export function scoreTables(
  { results }: JudgementContents,
  classes: readonly { name: string }[],
): string[][][] {
  const measures = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  // A summary from an earlier release lacks some.
  const calibrations = (
    Object.keys(CALIBRATION_COLUMNS) as (keyof typeof CALIBRATION_COLUMNS)[]
  ).filter((name) => name in results[0]);
  const blank = classes.length > 2 && results.every(({ gmean }) => gmean === 0);
  const shown = classes.slice(0, MAX_CLASSES);
  return [
    [
      ['method', ...Object.values(COLUMNS)],
      ...results.map((result) => [
        result.method,
        ...measures.map((name) =>
          blank && name === 'gmean' ? '–' : withSpread(result[name], result.spread[name]),
        ),
      ]),
    ],
    [
      [
        'method',
        ...distinctNames(
          shown.map(({ name }) => name),
          40,
        ).map((name) => `recall of ${name}`),
        ...calibrations.map((name) => CALIBRATION_COLUMNS[name]),
        'training rows',
        'seconds a fold',
      ],
      ...results.map(({ method, recall, spread, rows, seconds, ...scores }) => [
        method,
        ...shown.map((_, label) => withSpread(recall[label], spread.recall[label])),
        ...calibrations.map((name) => scores[name].toFixed(3)),
        count(rows),
        seconds.toFixed(2),
      ]),
    ],
  ];
}

/** The classifier that ranks the rows best without resampling. The closing words speak of that one. */
export function strongestOf<T extends JudgementContents>(judged: readonly T[]): T {
  return judged[argMax(judged.map(({ results }) => results[0].averagePrecision))];
}

export function sizeTable({ points }: SizeCurve): string[][] {
  return [
    ['method', 'ratio', 'rows kept', 'avg. precision', 'log loss', 'predicted ÷ true'],
    ...points.map(({ method, ratio, rowsKept, averagePrecision, logLoss, predictedOverTrue }) => [
      method,
      String(ratio),
      percent(rowsKept),
      ...[averagePrecision, logLoss, predictedOverTrue].map((score) => score.toFixed(3)),
    ]),
  ];
}

export function methodLine(
  classifier: string,
  { folds, repeats }: Pick<ComparisonContents, 'folds' | 'repeats'>,
): string {
  const split = folds > 1 ? `${folds} folds` : 'the test file';
  return `Classifier ${classifier}, on ${split}${repeats > 1 ? `, ${repeats} times` : ''}; mean ± standard deviation.`;
}
