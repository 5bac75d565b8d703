import { EvenkeelError } from '../errors.js';
import { say } from '../messages.js';
import { printable } from '../wording.js';

export function notFound(location: string): EvenkeelError {
  return new EvenkeelError(
    'INPUT_NOT_FOUND',
    `${printable(location)} does not exist. Check the path.`,
  );
}

export function inputChanged(location: string): EvenkeelError {
  return new EvenkeelError(
    'INPUT_CHANGED',
    `${printable(location)} changed while it was being read. Run again when it is complete.`,
  );
}

export function outputExists(location: string): EvenkeelError {
  return new EvenkeelError(
    'OUTPUT_EXISTS',
    say`${printable(location)} already exists. Choose another name, or pass {force} to replace it.`,
  );
}
