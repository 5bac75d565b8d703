import { appendFileSync, readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { FetchedRanges } from './fetched-ranges.js';
import { FolderStore, withFileErrors } from './folder-store.js';
import { RoutingStore } from './routing-store.js';
import { isS3 } from './s3-location.js';
import type { Allocate, Replace, Segment, Upload } from './store.js';

const JOURNAL = 'sizes.log';
const REMOVED = -1;

/** Notes the size of each file in a scratch folder. After a power cut, a file can have its name but not all its bytes. */
export class JournalStore extends RoutingStore {
  private readonly fetched: FetchedRanges;

  constructor(private readonly root: string) {
    super();
    // They are never noted, so a job that resumes trusts none of them.
    this.fetched = new FetchedRanges(new FolderStore(), `${root}/fetched`, (segment) =>
      super.get(segment),
    );
  }

  override get(segment: Segment, room?: Allocate): Promise<Uint8Array> {
    return isS3(segment.location) ? this.fetched.get(segment) : super.get(segment, room);
  }

  override async put(location: string, bytes: Uint8Array): Promise<void> {
    await super.put(location, bytes);
    await this.note(location, bytes.length);
  }

  override async remove(location: string): Promise<void> {
    await super.remove(location);
    await this.note(location, REMOVED);
  }

  override async completeUpload(
    upload: Upload,
    receipts: string[],
    replace: Replace,
  ): Promise<void> {
    await super.completeUpload(upload, receipts, replace);
    if (upload.location.startsWith(this.root))
      await this.note(upload.location, (await this.head(upload.location))?.size ?? REMOVED);
  }

  /** By key: the files that are not as they were written, and those whose writing was never noted. */
  async audit(): Promise<{ damaged: string[]; unnoted: string[] }> {
    const present = new Map(
      (await this.list(this.root)).map(({ location, size }) => [this.keyOf(location), size]),
    );
    const journal = present.delete(JOURNAL) ? readFileSync(`${this.root}/${JOURNAL}`, 'utf8') : '';
    const noted = new Map(
      Array.from(journal.matchAll(/^(-?\d+) (.+);$/gm), ([, size, key]) => [key, Number(size)]),
    );
    return {
      damaged: [...noted].flatMap(([key, size]) =>
        size === (present.get(key) ?? REMOVED) ? [] : key,
      ),
      unnoted: [...present.keys()].filter((key) => !noted.has(key)),
    };
  }

  private keyOf(location: string): string {
    return relative(this.root, location).replaceAll(sep, '/');
  }

  private async note(location: string, size: number): Promise<void> {
    if (!location.startsWith(`${this.root}/`)) return;
    const path = `${this.root}/${JOURNAL}`;
    // The marks at both ends keep a line that was cut off from counting, and from spoiling the next.
    await withFileErrors(path, () => appendFileSync(path, `\n${size} ${this.keyOf(location)};`));
  }
}
