import type { ClassifierName } from '../classifiers/classifiers.js';
import type { ReadOptions } from '../formats/format.js';
import type { TypeOptions } from '../table/infer.js';
import type { Scale } from '../table/points.js';
import { formatChain, parseChain, parseStep, type Step, shareOptions } from './chains.js';
import { EVALUATE, invalid, only, parse, READ, RESAMPLE, RUN, SAMPLING, STEP } from './schemas.js';

/** Everything that decides a job's result, checked and with its defaults filled in. */
export interface Settings {
  read: ReadOptions & TypeOptions;
  steps: Step[];
  seed: number;
  scale: Scale;
  provenance: boolean;
  comparison?: Comparison;
  /** The options as they were given, but for `read`, to show the command in a report. */
  given: Record<string, unknown>;
}

export interface Candidate {
  name: string;
  steps: Step[];
}

export interface Comparison {
  candidates: Candidate[];
  classifier: ClassifierName;
  folds: number;
  repeats: number;
  group?: string;
}

/** How a job is run. None of it changes the result. */
export interface RunOptions {
  workers?: number;
  blockSize?: number;
  taskMemory?: number;
  workDir?: string;
  force?: boolean;
}

export interface Parsed {
  settings: Settings;
  run: RunOptions;
}

const DEFAULTS: Omit<Settings, 'read'> = {
  steps: [],
  seed: 0,
  scale: 'minmax',
  provenance: false,
  given: {},
};

export function parseReadOptions(options: unknown): Parsed {
  const given = parse({ ...READ, ...RUN }, options);
  return { settings: { ...DEFAULTS, read: only(given, READ) }, run: only(given, RUN) };
}

export function parseResampleOptions(options: unknown): Parsed {
  const given = parse({ ...READ, ...RUN, ...STEP, ...SAMPLING, ...RESAMPLE }, options);
  const { method, steps: list, model, scale, provenance = false } = given;
  if (method !== undefined && list)
    throw invalid('Give either a method or a list of steps, not both.');
  const chain = list?.map(parseStep) ?? parseChain(method ?? 'smote');
  const [steps] = shareOptions([chain], { ...only(given, STEP), model, scale });
  const shown = { method: formatChain(chain), ...only(given, STEP), scale, provenance };
  return {
    settings: {
      ...DEFAULTS,
      ...only(given, SAMPLING),
      read: only(given, READ),
      steps,
      provenance,
      given: shown,
    },
    run: only(given, RUN),
  };
}

export function parseEvaluateOptions(options: unknown, withTestFile = false): Parsed {
  const given = parse({ ...READ, ...RUN, ...STEP, ...SAMPLING, ...EVALUATE }, options);
  const {
    methods = ['rus', 'smote'],
    classifier = 'tree',
    folds = 5,
    repeats = 1,
    group,
    scale,
  } = given;
  if (withTestFile && (given.folds !== undefined || group !== undefined))
    throw invalid('--folds and --group have no effect with --test. Drop them.');
  // No resampling is always a baseline.
  const names = [...new Set(methods.map((name) => name.trim()))].filter((name) => name !== 'none');
  const chains = shareOptions(names.map(parseChain), { ...only(given, STEP), scale });
  const comparison = {
    candidates: names.map((name, at) => ({ name, steps: chains[at] })),
    classifier,
    folds,
    repeats,
    group,
  };
  const shown = {
    ...only(given, EVALUATE),
    methods: ['none', ...names],
    ...only(given, STEP),
    scale,
  };
  return {
    settings: {
      ...DEFAULTS,
      ...only(given, SAMPLING),
      read: only(given, READ),
      comparison,
      given: shown,
    },
    run: only(given, RUN),
  };
}
