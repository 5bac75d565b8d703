export type {
  EvaluateOptions,
  ResampleFileOptions,
  ResampleOptions,
} from './api/options.js';
export type { Resampled } from './api/tables.js';
export type { Evaluation, Summary } from './commands/summary.js';
export { type ErrorCode, EvenkeelError } from './errors.js';
export { evaluate, followJob, resample, resampleFile } from './library.js';
export type { Progress } from './runtime/runner.js';
