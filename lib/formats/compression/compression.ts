export type Chunks = AsyncIterable<Uint8Array>;

/** It throws if the bytes are damaged, or hold more than `maxLength`. The result may be a view that the next call overwrites. */
export type Decompress = (bytes: Uint8Array, maxLength: number) => Uint8Array;
export type Compress = (bytes: Uint8Array) => Uint8Array;

/** How a whole file in some compression is recognised and read. */
export interface PackedFile {
  /** Matches its first eight bytes, in hexadecimal. */
  magic: RegExp;
  /** Set where the format itself cannot pack much beyond the ratio in `LIMITS.unpacking`. */
  bounded?: boolean;
  unpack(chunks: Chunks): Chunks;
}

/** A compression has those parts that some format needs. Each verifies the checksums that its data carries. */
export interface Compression {
  decompress?: Decompress;
  /** Stands in for `decompress` where a library must be loaded first. */
  loadDecompress?(): Promise<Decompress>;
  /** Undefined where this machine has no encoder. */
  loadCompress?(): Promise<Compress | undefined>;
  file?: PackedFile;
}
