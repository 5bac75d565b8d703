export { evaluate, resampleFile } from './api/files.js';
export type {
  EvaluateOptions,
  ResampleFileOptions,
  ResampleOptions,
} from './api/options.js';
export { type Resampled, resample } from './api/tables.js';
export type { Evaluation, Summary } from './commands/summary.js';
export { type ErrorCode, EvenkeelError } from './errors.js';
export type { Progress } from './runtime/runner.js';
