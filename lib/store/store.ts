import { withSlashes } from './paths.js';

/** An object, or the bytes [start, end) of one. A location is an absolute path or a URL. */
export interface Segment {
  location: string;
  /** When given, reading any other version fails with INPUT_CHANGED. */
  version?: string;
  start?: number;
  end?: number;
}

export interface Span extends Segment {
  start: number;
  end: number;
}

export interface ObjectInfo {
  location: string;
  size: number;
  version: string;
}

export interface Upload {
  location: string;
  id: string;
}

/** The spans that fill an upload from `offset` on. Parts are numbered from 1. */
export interface UploadPart {
  number: number;
  offset: number;
  spans: Span[];
}

/** Whether an object that is already there may be replaced: any, none, or just one version. */
export type Replace = boolean | { version: string };

export type Read = (segment: Segment) => Promise<Uint8Array>;

/** Reads bytes that are valid only while `use` runs. */
export type ReadBorrowed = <T>(segment: Segment, use: (bytes: Uint8Array) => T) => Promise<T>;

export type Allocate = (bytes: number) => Uint8Array;

export interface PutOptions {
  /** The bytes do not change while the store is in use, so one in memory needs no copy. */
  immutable?: boolean;
}

/** Where a job keeps everything. Every write is atomic and may be repeated. */
export interface Store {
  head(location: string): Promise<ObjectInfo | undefined>;
  /** A range that runs past the end is cut short. A store that needs memory to read into may ask `room`. */
  get(segment: Segment, allocate?: Allocate): Promise<Uint8Array>;
  put(location: string, bytes: Uint8Array, options?: PutOptions): Promise<void>;
  remove(location: string): Promise<void>;
  /** Every object at any depth under a folder, sorted by location. Paths have the system's separator: see `withSlashes`. */
  list(folder: string): Promise<ObjectInfo[]>;
  /** Nothing shows at `location` until the upload is completed. One with the same `tag` that a crash has left may be replaced. */
  beginUpload(location: string, tag?: string): Promise<Upload>;
  isOpen(upload: Upload): Promise<boolean>;
  /** Returns the part's receipt. `read` fetches the spans, which may lie in another store. */
  writePart(upload: Upload, part: UploadPart, read: Read): Promise<string>;
  /** An object that may not be replaced is kept, and OUTPUT_EXISTS is thrown. */
  completeUpload(upload: Upload, receipts: string[], replace: Replace): Promise<void>;
  abortUpload(upload: Upload): Promise<void>;
}

export function spanBytes(spans: readonly Span[]): number {
  return spans.reduce((sum, span) => sum + span.end - span.start, 0);
}

export function byLocation(a: ObjectInfo, b: ObjectInfo): number {
  return withSlashes(a.location) < withSlashes(b.location) ? -1 : 1;
}

export function wholeOf({ location, version, size }: ObjectInfo): Span {
  return { location, version, start: 0, end: size };
}

export function mayReplace(replace: Replace, present: { version: string } | undefined): boolean {
  return replace === true || (replace ? replace.version : undefined) === present?.version;
}

/** A span's bytes in order, a few megabytes at a time. */
export async function* streamSpan(span: Span, read: Read): AsyncGenerator<Uint8Array> {
  const step = 4 * 2 ** 20;
  for (let { start } = span; start < span.end; start += step)
    yield read({ ...span, start, end: Math.min(span.end, start + step) });
}

/** The whole of an object that has `bytes` bytes. */
export function spanOf(location: string, bytes: number): Span {
  return { location, start: 0, end: Math.round(bytes) };
}
