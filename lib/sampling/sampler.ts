import type { FeatureBins } from '../classifiers/binning.js';
import type { EncodedModel } from '../classifiers/boost/encode.js';
import type { Seed } from '../methods/context.js';
import type { Units } from '../methods/units.js';

/** All that decides whether a row stays. It is plain JSON and refers to no scratch object, so it can be saved. */
export interface Sampler extends PriorityRule {
  /** By class, the priority that a row must exceed. Groups have one for all classes. */
  thresholds: number[];
  /** Without a guide: the share that stays of each class in each stratum in turn. It makes the weights add up exactly. */
  rates?: number[];
}

/** Gives each row its priority. */
export interface PriorityRule {
  /** The classes' names, in the order of every list by class. */
  classes: string[];
  seed: Seed;
  /** Without one, all rows are equally important. */
  guide?: Guide;
  /** Without them, single rows are drawn by their positions. */
  units?: Units;
  /** Whether the rows get offsets. A row's chance must then follow from its features alone, and not from its weight. */
  offsets: boolean;
}

/** Gives each row its importance, from the probabilities of the pilots or of the user's own model. */
export interface Guide {
  pilots?: Pilots;
  scores?: ScoreColumn;
  /** By class, the mean probability that its rows get of being of another class. */
  meanErrors: number[];
}

export interface Pilots {
  features: { name: string; type: 'numeric' | 'categorical' }[];
  /** By feature. */
  bins: readonly FeatureBins[];
  /** By fold, the model that has not seen it. Beside the user's scores there are none, and the bins serve the ladder. */
  models: EncodedModel[];
  /** The features whose bins give a row's fold. Without them, its position or its key does. */
  foldAxes?: number[];
  /** For saved pilots: the scratch key of their `SavedPilots`, which many stages share. They then have no bins or models here. */
  savedKey?: string;
}

/** A column of the user's own probabilities of one of two classes. */
export interface ScoreColumn {
  column: string;
  label: number;
}

/** Pilots that serve any file. A category's code depends on its column's type, so they hold its value. */
export interface SavedPilots extends Omit<Pilots, 'bins' | 'savedKey'> {
  bins: (Exclude<FeatureBins, { codes: number[] }> | { categories: string[] })[];
}
