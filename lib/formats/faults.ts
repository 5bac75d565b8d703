import { EvenkeelError } from '../errors.js';

export function emptyInput(name: string): EvenkeelError {
  return new EvenkeelError(
    'EMPTY_INPUT',
    `${name} holds no rows. Check that it is the right file and was saved completely.`,
  );
}
