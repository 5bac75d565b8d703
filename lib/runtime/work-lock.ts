// proper-lockfile judges a lock by its age alone, so a killed job could not resume at once.
// Importing it also adds signal listeners to the host's process.
import { readdirSync, rmSync, statSync, utimes, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { EvenkeelError, systemCode } from '../errors.js';
import { printable } from '../wording.js';

const HEARTBEAT_MS = 5000;
/** A process on another machine can be judged only by when it last touched its lock. */
const STALE_MS = 60_000;

const held = new Set<string>();

/** Keeps equal jobs out of a folder until the returned function is called. A killed process holds no lock. */
export function lockFolder(folder: string): () => void {
  const host = hostname().replace(/\W/g, '-');
  const lockFile = `${folder}.${host}.${process.pid}.lock`;
  if (held.has(lockFile)) throw alreadyRunning(lockFile);
  // Written before looking, so that of two that start together at least one sees the other.
  writeFileSync(lockFile, '');
  for (const name of readdirSync(dirname(folder))) {
    const [, stem, machine, pid] = /^(.+)\.([^.]*)\.(\d+)\.lock$/.exec(name) ?? [];
    const path = join(dirname(folder), name);
    if (stem !== basename(folder) || path === lockFile) continue;
    const alive =
      machine === host
        ? isAlive(Number(pid))
        : (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > Date.now() - STALE_MS;
    rmSync(alive ? lockFile : path, { force: true });
    if (alive) throw alreadyRunning(path);
  }
  held.add(lockFile);
  const heartbeat = setInterval(
    () => utimes(lockFile, new Date(), new Date(), () => {}),
    HEARTBEAT_MS,
  ).unref();
  return () => {
    clearInterval(heartbeat);
    held.delete(lockFile);
    rmSync(lockFile, { force: true });
  };
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}

function alreadyRunning(lock: string): EvenkeelError {
  return new EvenkeelError(
    'ALREADY_RUNNING',
    `The same job is running in this work folder already. Wait for it, or if it is not, delete ${printable(lock)}.`,
  );
}
