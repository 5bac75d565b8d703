import type { Convergence, PilotFindings, SizeChoice } from '../methods/details.js';
import type { Curves } from '../metrics/curves.js';
import type { Scores } from '../metrics/score-accumulator.js';
import type { SizeCurve } from '../metrics/size-curve.js';
import type { Axis } from '../table/points.js';
import type { Recipe } from './recipe.js';

export const ROW_STATUSES = ['kept', 'removed', 'synthetic'] as const;

export interface SampledRow {
  label: number;
  status: (typeof ROW_STATUSES)[number];
  /** For each feature: a number, a category's code, or null. */
  cells: (number | null)[];
}

export interface PlottedFeature extends Axis {
  name: string;
  /** By code, the names of the categories in the sampled rows. */
  categories: Record<number, string>;
}

export type Measures = Scores & { rows: number; seconds: number };

export interface JudgementContents {
  classifier: string;
  results: (Measures & { method: string; spread: Measures; folds: Measures[] })[];
  sizes?: SizeCurve;
}

export type MethodCurves = Curves & { method: string };

export interface ComparisonContents {
  folds: number;
  repeats: number;
  classifiers: JudgementContents[];
  /** By classifier. */
  curves: MethodCurves[][];
  conclusion: string[];
}

/** Everything on a report's page. Any string may be a user's text. */
export interface ReportContents {
  title: string;
  label: string;
  classes: { name: string; before: number; after?: number }[];
  features: PlottedFeature[];
  rows: SampledRow[];
  convergence?: Convergence[];
  sizing?: SizeChoice;
  pilot?: PilotFindings;
  training?: { advice: string[]; recipe?: Recipe };
  /** The page is about a guided sample alone, and so leaves out the projection and the stages' times. */
  isSample: boolean;
  comparison?: ComparisonContents;
  stages: { name: string; seconds: number }[];
  notes: string[];
  warnings: string[];
  command: string;
}
