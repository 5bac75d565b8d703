export type { Resampled, ResampleOptions } from './api/tables.js';
export type { Evaluation, Summary } from './commands/summary.js';
export { type ErrorCode, EvenkeelError } from './errors.js';
export type { EvaluateOptions, ResampleFileOptions, ShrinkOptions } from './library.js';
export { evaluate, followJob, resample, resampleFile, shrink } from './library.js';
export type { Progress } from './runtime/runner.js';
