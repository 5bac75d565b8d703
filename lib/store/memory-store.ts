import { inputChanged, notFound, outputExists } from './faults.js';
import type {
  ObjectInfo,
  PutOptions,
  Read,
  Replace,
  Segment,
  Store,
  Upload,
  UploadPart,
} from './store.js';
import { byLocation, mayReplace } from './store.js';

/** Objects in this thread's memory, for tables that are small enough to need no workers. */
export class MemoryStore implements Store {
  private readonly objects = new Map<string, { bytes: Uint8Array; version: string }>();
  private readonly uploads = new Map<string, Uint8Array[]>();
  private serial = 0;

  async head(location: string): Promise<ObjectInfo | undefined> {
    const object = this.objects.get(location);
    return object && { location, size: object.bytes.length, version: object.version };
  }

  async get({ location, version, start, end }: Segment): Promise<Uint8Array> {
    const object = this.objects.get(location);
    if (!object) throw notFound(location);
    if (version !== undefined && version !== object.version) throw inputChanged(location);
    return object.bytes.subarray(start, end);
  }

  async put(location: string, bytes: Uint8Array, { immutable }: PutOptions = {}): Promise<void> {
    const kept = immutable ? bytes : new Uint8Array(bytes);
    this.objects.set(location, { bytes: kept, version: String(++this.serial) });
  }

  async remove(location: string): Promise<void> {
    this.objects.delete(location);
  }

  async list(folder: string): Promise<ObjectInfo[]> {
    return [...this.objects]
      .filter(([location]) => location.startsWith(`${folder}/`))
      .map(([location, { bytes, version }]) => ({ location, size: bytes.length, version }))
      .sort(byLocation);
  }

  async beginUpload(location: string): Promise<Upload> {
    const id = String(++this.serial);
    this.uploads.set(id, []);
    return { location, id };
  }

  async isOpen(upload: Upload): Promise<boolean> {
    return this.uploads.has(upload.id);
  }

  async writePart(upload: Upload, part: UploadPart, read: Read): Promise<string> {
    this.partsOf(upload)[part.number - 1] = Buffer.concat(await Promise.all(part.spans.map(read)));
    return String(part.number);
  }

  async completeUpload(upload: Upload, _receipts: string[], replace: Replace): Promise<void> {
    if (!mayReplace(replace, this.objects.get(upload.location)))
      throw outputExists(upload.location);
    await this.put(upload.location, Buffer.concat(this.partsOf(upload)));
    this.uploads.delete(upload.id);
  }

  async abortUpload(upload: Upload): Promise<void> {
    this.uploads.delete(upload.id);
  }

  private partsOf(upload: Upload): Uint8Array[] {
    const parts = this.uploads.get(upload.id);
    if (!parts) throw new Error(`The upload to ${upload.location} is not open`);
    return parts;
  }
}
