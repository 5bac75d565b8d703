import pRetry from 'p-retry';
import { systemCode } from '../errors.js';

const HELD = new Set(['EPERM', 'EACCES', 'EBUSY']);
/** The pauses add up to ten seconds. */
const BACKOFF = { retries: 44, minTimeout: 10, maxTimeout: 250 };

/** For a rename or an unlink, which Windows refuses for a moment while a virus scanner or an indexer has the file open. */
export function retryWhileHeld<T>(operation: () => T | Promise<T>): Promise<T> {
  return pRetry(operation, {
    ...BACKOFF,
    shouldRetry: ({ error }) => process.platform === 'win32' && HELD.has(systemCode(error) ?? ''),
  });
}
