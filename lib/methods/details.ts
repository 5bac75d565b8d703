import type { DecisionNode } from '../classifiers/c45/tree.js';
import type { PartScores } from '../metrics/size-rule.js';

/** How an evolutionary run went for one class. Over several partitions, it is their mean. */
export interface Convergence {
  class: string;
  partitions: number;
  evaluations: number[];
  /** The best fitness after that many evaluations. */
  fitness: number[];
}

/** The share of one class's true neighbours that were found, measured on a sample. */
export interface Recall {
  class: string;
  exact: boolean;
  recall: number;
}

/** How `--ratio auto` chose a size. */
export interface SizeChoice {
  /** Rare rows ÷ the rows of each common class, and the share of all rows, that were kept. */
  ratio: number;
  rowsKept: number;
  /** The share of all rows' average precision that was asked for. */
  wanted: number;
  /** The share that boosted trees are estimated to keep, and half of a 95% interval around it. It can exceed 1. Null where no ladder was tried, or the size lies below it. */
  quality: number | null;
  margin: number | null;
  /** Whether a model chose the common rows. If not, it would have gained too little, and they are a uniform sample. */
  guided: boolean;
  /** What a uniform sample of the same size is estimated to keep. It is null where `quality` is. */
  uniform: { quality: number; margin: number } | null;
  /** How many rare rows the ladder was trained and tested on. */
  rareRows: number;
  /** The sizes that were tried, from the smallest up, with their held-out scores. */
  ladder: (PartScores & { ratio: number; rowsKept: number; quality: number; margin: number })[];
}

/** What the pilot, or the user's own model, found in the table. */
export interface PilotFindings {
  /** It is measured on held-out rows, and is null where the rare rows were too few. */
  rocAuc: number | null;
  /** The Fisher information of a guided sample ÷ that of a uniform one, at four common rows for each rare one. It is null where the rows have weights. */
  informationGain: number | null;
  /** The columns that the pilot leans on most, each with its share of the gain of all splits. */
  columns: { name: string; share: number }[];
  /** The columns that give a class away, each with the share of that class's rows. */
  leaks: { column: string; class: string; share: number }[];
}

/** How near a sample of whole groups came to its size. */
export interface GroupCounts {
  wantedRows: number;
  keptRows: number;
  /** The common rows that stay because their group has a rare one. */
  rowsBesideRare: number;
}

/** What a method has to show besides its rows. */
export interface StepDetails {
  convergence?: Convergence[];
  recall?: Recall[];
  sizing?: SizeChoice;
  pilot?: PilotFindings;
  groups?: GroupCounts;
  trees?: DecisionNode[];
}
