import { FolderStore } from './folder-store.js';
import { isS3 } from './s3-location.js';
import type {
  Allocate,
  ObjectInfo,
  Read,
  Replace,
  Segment,
  Store,
  Upload,
  UploadPart,
} from './store.js';

/** Paths and s3:// URLs alike. The AWS SDK is loaded only when a URL is first used. */
export class RoutingStore implements Store {
  private readonly folder = new FolderStore();
  private s3?: Promise<Store>;

  async head(location: string): Promise<ObjectInfo | undefined> {
    return (await this.at(location)).head(location);
  }

  async get(segment: Segment, room?: Allocate): Promise<Uint8Array> {
    return (await this.at(segment.location)).get(segment, room);
  }

  async put(location: string, bytes: Uint8Array): Promise<void> {
    return (await this.at(location)).put(location, bytes);
  }

  async remove(location: string): Promise<void> {
    return (await this.at(location)).remove(location);
  }

  async list(folder: string): Promise<ObjectInfo[]> {
    return (await this.at(folder)).list(folder);
  }

  async beginUpload(location: string, tag?: string): Promise<Upload> {
    return (await this.at(location)).beginUpload(location, tag);
  }

  async isOpen(upload: Upload): Promise<boolean> {
    return (await this.at(upload.location)).isOpen(upload);
  }

  async writePart(upload: Upload, part: UploadPart, read: Read): Promise<string> {
    return (await this.at(upload.location)).writePart(upload, part, read);
  }

  async completeUpload(upload: Upload, receipts: string[], replace: Replace): Promise<void> {
    return (await this.at(upload.location)).completeUpload(upload, receipts, replace);
  }

  async abortUpload(upload: Upload): Promise<void> {
    return (await this.at(upload.location)).abortUpload(upload);
  }

  private at(location: string): Store | Promise<Store> {
    if (!isS3(location)) return this.folder;
    this.s3 ??= import('./s3-store.js').then(({ S3Store }) => new S3Store());
    return this.s3;
  }
}
