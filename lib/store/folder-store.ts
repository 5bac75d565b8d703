import { createHash, randomBytes } from 'node:crypto';
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import * as fs from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { EvenkeelError, systemCode } from '../errors.js';
import { say } from '../messages.js';
import { printable } from '../wording.js';
import { inputChanged, notFound, outputExists } from './faults.js';
import { retryWhileHeld } from './retry-while-held.js';
import {
  type Allocate,
  byLocation,
  mayReplace,
  type ObjectInfo,
  type Read,
  type Replace,
  type Segment,
  type Span,
  type Store,
  type Upload,
  type UploadPart,
} from './store.js';

/**
 * The local file system. Locations are absolute paths. Reads and writes are synchronous: a worker
 * has nothing else to do meanwhile, and handing each call to another thread costs more than the call.
 */
export class FolderStore implements Store {
  head(location: string): Promise<ObjectInfo | undefined> {
    return withFileErrors(location, () => {
      const stats = orAbsent(() => statSync(location));
      return stats?.isFile()
        ? { location, size: stats.size, version: versionOf(stats) }
        : undefined;
    });
  }

  get(
    { location, version, start = 0, end = Infinity }: Segment,
    room: Allocate = Buffer.allocUnsafeSlow,
  ): Promise<Uint8Array> {
    return withFile(location, 'r', (file) => {
      const size = checkedSize(file, { location, version });
      return readInto(room(Math.max(0, Math.min(end, size) - start)), file, start, location);
    });
  }

  put(location: string, bytes: Uint8Array): Promise<void> {
    return withFileErrors(location, async () => {
      const draft = temporaryBeside(location);
      try {
        mkdirSync(dirname(location), { recursive: true });
        writeFileSync(draft, bytes);
        await retryWhileHeld(() => renameSync(draft, location));
      } catch (error) {
        rmSync(draft, { force: true });
        throw error;
      }
    });
  }

  remove(location: string): Promise<void> {
    return fs.rm(location, { force: true });
  }

  async list(folder: string): Promise<ObjectInfo[]> {
    const names = await withFileErrors(folder, () =>
      orAbsent(() => readdirSync(folder, { recursive: true, encoding: 'utf8' })),
    );
    const found = await Promise.all((names ?? []).map((name) => this.head(join(folder, name))));
    return found.filter((info) => info !== undefined).sort(byLocation);
  }

  beginUpload(location: string, tag?: string): Promise<Upload> {
    return withFileErrors(location, async () => {
      const id = temporaryBeside(location, tag);
      await fs.rm(id, { force: true });
      await fs.mkdir(dirname(location), { recursive: true });
      await fs.writeFile(id, '', { flag: 'wx' });
      return { location, id };
    });
  }

  async isOpen(upload: Upload): Promise<boolean> {
    const [draft, published] = await Promise.all([
      this.head(upload.id),
      this.head(upload.location),
    ]);
    // A crash between linking and unlinking leaves one file under both names.
    if (draft && draft.version === published?.version) await this.abortUpload(upload);
    return draft !== undefined && draft.version !== published?.version;
  }

  writePart(upload: Upload, part: UploadPart, read: Read): Promise<string> {
    return withFile(upload.id, 'r+', async (file) => {
      let offset = part.offset;
      const write = (bytes: Uint8Array): void => {
        try {
          for (let done = 0; done < bytes.length; )
            done += writeSync(file, bytes, done, bytes.length - done, offset + done);
        } catch (cause) {
          // Or it would be put down to the file that is being read.
          throw fileError(upload.location, cause);
        }
        offset += bytes.length;
      };
      for (const span of part.spans) {
        if (!isAbsolute(span.location)) write(await read(span));
        else await withFile(span.location, 'r', (source) => copyThrough(source, span, write));
      }
      return String(part.number);
    });
  }

  completeUpload({ id, location }: Upload, _receipts: string[], replace: Replace): Promise<void> {
    return withFileErrors(location, async () => {
      // Each attempt looks again, since a file may appear during the wait.
      const rename = async (): Promise<void> => {
        if (!mayReplace(replace, await this.head(location))) throw outputExists(location);
        await fs.rename(id, location);
      };
      if (replace) return retryWhileHeld(rename);
      try {
        // Unlike rename, link refuses a name that appeared while the job ran.
        await fs.link(id, location);
      } catch {
        return retryWhileHeld(rename); // FAT and some network file systems have no links.
      }
      await retryWhileHeld(() => fs.unlink(id));
    });
  }

  abortUpload(upload: Upload): Promise<void> {
    return fs.rm(upload.id, { force: true });
  }
}

function versionOf(stats: Stats): string {
  return `${stats.ino}-${stats.size}-${stats.mtimeMs}`;
}

function temporaryBeside(location: string, tag?: string): string {
  const name = tag === undefined ? randomBytes(6) : createHash('sha256').update(tag).digest();
  return join(dirname(location), `.evenkeel-${name.toString('hex', 0, 6)}.partial`);
}

function orAbsent<T>(lookup: () => T): T | undefined {
  try {
    return lookup();
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

function withFile<T>(
  path: string,
  flags: string,
  use: (file: number) => T | Promise<T>,
): Promise<T> {
  return withFileErrors(path, async () => {
    const file = openSync(path, flags);
    try {
      return await use(file);
    } finally {
      closeSync(file);
    }
  });
}

function checkedSize(file: number, { location, version }: Segment): number {
  const stats = fstatSync(file);
  if (version !== undefined && version !== versionOf(stats)) throw inputChanged(location);
  return stats.size;
}

function readInto(bytes: Uint8Array, file: number, start: number, location: string): Uint8Array {
  for (let filled = 0; filled < bytes.length; ) {
    const count = readSync(file, bytes, filled, bytes.length - filled, start + filled);
    if (count === 0) throw inputChanged(location);
    filled += count;
  }
  return bytes;
}

/** Small enough to stay in the cache between a read and a write. */
const COPY_BUFFER = Buffer.allocUnsafeSlow(256 * 1024);

function copyThrough(file: number, span: Span, write: (bytes: Uint8Array) => void): void {
  for (let at = span.start; at < span.end; at += COPY_BUFFER.length) {
    write(
      readInto(
        COPY_BUFFER.subarray(0, Math.min(COPY_BUFFER.length, span.end - at)),
        file,
        at,
        span.location,
      ),
    );
  }
  checkedSize(file, span);
}

/** Runs a file operation, and turns the system errors that a user can fix into advice. */
export async function withFileErrors<T>(path: string, operation: () => T | Promise<T>): Promise<T> {
  try {
    return await operation();
  } catch (cause) {
    throw fileError(path, cause);
  }
}

function fileError(path: string, cause: unknown): unknown {
  const folder = printable(dirname(path));
  switch (systemCode(cause)) {
    case 'ENOENT':
      return notFound(path);
    case 'ENOSPC':
    case 'EDQUOT':
    case 'EFBIG':
      return new EvenkeelError(
        'DISK_FULL',
        say`No space is left for ${folder}. Free some, or put the output and the scratch files ({workDir}) on a larger disk.`,
        { cause },
      );
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return new EvenkeelError(
        'ACCESS_DENIED',
        `Permission is denied for ${printable(path)}. Check the rights on it and on ${folder}.`,
        { cause },
      );
    case 'EBUSY':
      return new EvenkeelError(
        'ACCESS_DENIED',
        `Another program is using ${printable(path)}. Close it there, and try again.`,
        { cause },
      );
    case 'ENAMETOOLONG':
    case 'ELOOP':
    case 'ERR_INVALID_ARG_VALUE':
      return new EvenkeelError(
        'INVALID_OPTION',
        `${printable(path)} is not a path that this system accepts: it is too long, loops, or holds a null character.`,
        { cause },
      );
    case 'EEXIST':
    case 'ENOTDIR':
      return new EvenkeelError('BAD_OUTPUT', `${folder} is not a folder. Check the path.`, {
        cause,
      });
    default:
      return cause;
  }
}
