import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { byLocation } from '../../lib/store/store.js';

/** Until the test ends. The build is not transformed, so `vi.mock` would not reach it. */
export function replaceBuiltin(owner, name, value) {
  const real = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, { ...real, value });
  syncBuiltinESMExports();
  onTestFinished(() => {
    Object.defineProperty(owner, name, real);
    syncBuiltinESMExports();
  });
}

const isLocal = (location) => /^[A-Z]:/.test(location);
const stored = (location) => (isLocal(location) ? location.replaceAll('\\', '/') : location);

/** As the folder store on Windows, it takes either separator and lists with backslashes. */
class WindowsStore extends MemoryStore {
  async head(location) {
    const found = await super.head(stored(location));
    return found && { ...found, location };
  }

  get(segment) {
    return super.get({ ...segment, location: stored(segment.location) });
  }

  put(location, bytes) {
    return super.put(stored(location), bytes);
  }

  remove(location) {
    return super.remove(stored(location));
  }

  async list(folder) {
    if (!isLocal(folder)) return super.list(folder);
    return (await super.list(stored(folder).replace(/\/$/, '')))
      .map((file) => ({ ...file, location: path.win32.normalize(file.location) }))
      .sort(byLocation);
  }
}

/** A store with these files, and Windows' separator until the test ends. */
export async function windowsStore(files) {
  replaceBuiltin(path, 'sep', '\\');
  const store = new WindowsStore();
  for (const [location, text] of Object.entries(files))
    await store.put(location, Buffer.from(text));
  return store;
}
