import { spell, type Text } from './messages.js';
import { printable } from './wording.js';

/** Faults in the user's data or options. Running again cannot cure them. */
const INPUT_CODES = [
  'INVALID_OPTION',
  'INPUT_NOT_FOUND',
  'INPUT_CHANGED',
  'EMPTY_INPUT',
  'MALFORMED_INPUT',
  'AMBIGUOUS_INPUT',
  'UNSUPPORTED_FORMAT',
  'LIMIT_EXCEEDED',
  'RAGGED_ROW',
  'UNCLOSED_QUOTE',
  'UNKNOWN_COLUMN',
  'UNKNOWN_CLASS',
  'BAD_LABEL',
  'ONE_CLASS',
  'NO_FEATURES',
  'UNREACHABLE_TARGET',
  'NOTHING_TO_WORK_ON',
  'OUTPUT_EXISTS',
  'OUTPUT_IS_INPUT',
  'BAD_OUTPUT',
  'UNSUPPORTED_VERSION',
  'SUPERSEDED',
  'ALREADY_RUNNING',
  'OVER_BUDGET',
] as const;

export const ERROR_CODES = [
  ...INPUT_CODES,
  'DISK_FULL',
  'ACCESS_DENIED',
  'ABORTED',
  'CLOUD_FAILURE',
  'INTERNAL',
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/**
 * Every failure that evenkeel can explain. `code` is stable; the message may change.
 *
 * @example
 * ```ts
 * import { EvenkeelError, resampleFile } from 'evenkeel';
 *
 * try {
 *   await resampleFile('absent.csv', 'balanced.csv');
 * } catch (error) {
 *   if (!(error instanceof EvenkeelError)) throw error;
 *   console.log(error.code); // INPUT_NOT_FOUND
 * }
 * ```
 */
export class EvenkeelError extends Error {
  override readonly name = 'EvenkeelError';

  /** The message as data, for a front end that does not spell options as flags. */
  declare readonly text: Text;

  constructor(
    readonly code: ErrorCode,
    text: Text,
    options?: { cause?: unknown },
  ) {
    super(spell(text), options);
    // Not enumerable, so that a printed error does not say everything twice.
    Object.defineProperty(this, 'text', { value: text });
  }
}

/** What is stored of an error, and shown. */
export interface Failure {
  code: ErrorCode;
  message: string;
  /** The message as data, if it mentions an option or a class. */
  text?: Text;
}

export function isInputFault(code: ErrorCode): boolean {
  return (INPUT_CODES as readonly string[]).includes(code);
}

/** Whether trying again at once may help. A denial lasts until someone mends its cause. */
export function isTransient(code: ErrorCode): boolean {
  return !isInputFault(code) && code !== 'ACCESS_DENIED';
}

export function toEvenkeelError(error: unknown): EvenkeelError {
  return error instanceof EvenkeelError
    ? error
    : new EvenkeelError('INTERNAL', messageOf(error), { cause: error });
}

/** An error and its causes as data, to pass between threads. */
export interface PackedError {
  name: string;
  message: string;
  text?: Text;
  code?: string;
  stack?: string;
  cause?: PackedError;
}

export function packError(error: unknown): PackedError {
  const { name = 'Error', stack, cause } = Object(error) as Error;
  return {
    name,
    message: messageOf(error),
    text: error instanceof EvenkeelError ? error.text : undefined,
    code: systemCode(error),
    stack,
    cause: cause === undefined ? undefined : packError(cause),
  };
}

export function unpackError({ name, message, text, code, stack, cause }: PackedError): Error {
  const options = cause && { cause: unpackError(cause) };
  const error =
    name === 'EvenkeelError'
      ? new EvenkeelError(code as ErrorCode, text ?? message, options)
      : Object.assign(new Error(message, options), { name }, code && { code });
  return Object.assign(error, { stack });
}

export function toFailure(error: unknown): Failure {
  const { code, text } = toEvenkeelError(error);
  return failureOf(code, text);
}

export function failureOf(code: ErrorCode, text: Text): Failure {
  return { code, message: spell(text), ...(typeof text !== 'string' && { text }) };
}

export function textOf({ text, message }: Failure): Text {
  return text ?? message;
}

export function errorOf(failure: Failure): EvenkeelError {
  return new EvenkeelError(failure.code, textOf(failure));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function systemCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** A failure as the command prints it, and as an error file holds it. */
export function failureLine({ code, message }: Failure): string {
  return `evenkeel: ${code === 'INTERNAL' ? 'unexpected failure: ' : ''}${printable(message)}\n`;
}
