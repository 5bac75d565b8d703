import { systemCode } from '../errors.js';

const HELD = new Set(['EPERM', 'EACCES', 'EBUSY']);
const MAX_WAIT_MS = 10_000;
const MAX_PAUSE_MS = 250;

/** For a rename or an unlink, which Windows refuses for a moment while a virus scanner or an indexer has the file open. */
export async function retryWhileHeld<T>(operation: () => T | Promise<T>): Promise<T> {
  for (let waited = 0, pause = 10; ; waited += pause, pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
    try {
      return await operation();
    } catch (error) {
      const held = process.platform === 'win32' && HELD.has(systemCode(error) ?? '');
      if (!held || waited >= MAX_WAIT_MS) throw error;
    }
    await new Promise((wake) => setTimeout(wake, pause));
  }
}
