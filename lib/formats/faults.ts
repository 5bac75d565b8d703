import { EvenkeelError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { say } from '../messages.js';
import { count, quoted } from '../wording.js';

export function emptyInput(name: string): EvenkeelError {
  return new EvenkeelError(
    'EMPTY_INPUT',
    `${name} holds no rows. Check that it is the right file and was saved completely.`,
  );
}

export function noRowMeets(name: string): EvenkeelError {
  return new EvenkeelError(
    'EMPTY_INPUT',
    say`No row of ${name} meets {where}. Check its values, whose case counts.`,
  );
}

/** Something sound that evenkeel does not read. Its message names the feature. */
export class UnsupportedFeature extends Error {}

/** Bytes that differ from what their checksum says. */
export class ChecksumMismatch extends Error {}

/** The error for a failure in reading a binary file. A failure of no known kind is reported as damage. */
export function unreadable(
  name: string,
  format: string,
  cause?: unknown,
  column?: string,
): EvenkeelError {
  if (cause instanceof EvenkeelError) return cause;
  if (cause instanceof UnsupportedFeature) {
    const where = column === undefined ? '' : ` in column ${quoted(column)}`;
    return new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${name} uses ${cause.message}${where}, which evenkeel does not read. Write it again without that.`,
      { cause },
    );
  }
  const why = cause instanceof ChecksumMismatch ? ': a checksum does not match' : '';
  return new EvenkeelError(
    'MALFORMED_INPUT',
    `${name} is a cut-off or damaged ${format} file${why}. Copy or export it again.`,
    { cause },
  );
}

export function tooManyColumns(name: string, sparse = false): EvenkeelError {
  return new EvenkeelError(
    'LIMIT_EXCEEDED',
    `${name} has more than ${count(LIMITS.columns)} columns, the limit. ${sparse ? 'So many stay sparse only from LIBSVM to LIBSVM, under methods such as rus, smote and enn, and with no column options. Else select' : 'Select'} or project the features first.`,
  );
}
