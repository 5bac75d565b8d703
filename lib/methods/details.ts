import type { DecisionNode } from '../classifiers/c45/tree.js';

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

/** What a method has to show besides its rows. */
export interface StepDetails {
  convergence?: Convergence[];
  recall?: Recall[];
  trees?: DecisionNode[];
}
