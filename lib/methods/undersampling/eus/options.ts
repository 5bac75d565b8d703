import type { Option, Options, OptionValues } from '../../../options/option.js';
import { wholeNumber } from '../../../options/types.js';
import { TARGET_OPTIONS } from '../../shared-options.js';
import { PARTITIONS } from '../partitions.js';

export const DEFAULT_EVALUATIONS = 10_000;

const evaluationCount = wholeNumber(1);
const population = {
  type: wholeNumber(2, 10_000),
  default: 50,
  help: 'chromosomes',
} satisfies Option;

export const LOCAL_OPTIONS = {
  ...TARGET_OPTIONS,
  partitions: PARTITIONS,
  evaluations: {
    type: evaluationCount,
    default: DEFAULT_EVALUATIONS,
    help: 'fitness evaluations in each partition',
  },
  population,
} satisfies Options;

export const GLOBAL_OPTIONS = {
  ...TARGET_OPTIONS,
  evaluations: {
    type: evaluationCount,
    defaultHelp: `${DEFAULT_EVALUATIONS}, or fewer on a very large table`,
    help: 'fitness evaluations',
  },
  population,
  windows: {
    type: wholeNumber(1),
    default: 1,
    help: 'score each generation on one nth of the majority',
  },
} satisfies Options;

export type LocalOptions = OptionValues<typeof LOCAL_OPTIONS> & { model?: boolean };
export type GlobalOptions = OptionValues<typeof GLOBAL_OPTIONS>;
