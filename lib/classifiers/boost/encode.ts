import type { BoostedModel } from './learn.js';

/** A boosted model as JSON, with each array's bytes in base 64. */
export type EncodedModel = Record<keyof BoostedModel, string>;

export function encodeModel({ base, sizes, splits, values }: BoostedModel): EncodedModel {
  const text = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
    Buffer.from(buffer, byteOffset, byteLength).toString('base64');
  return { base: text(base), sizes: text(sizes), splits: text(splits), values: text(values) };
}

export function decodeModel({ base, sizes, splits, values }: EncodedModel): BoostedModel {
  const bytes = (text: string): Uint8Array => new Uint8Array(Buffer.from(text, 'base64'));
  const floats = (text: string): Float32Array => new Float32Array(bytes(text).buffer);
  return { base: floats(base), sizes: bytes(sizes), splits: bytes(splits), values: floats(values) };
}
