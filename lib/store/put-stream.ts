import type { Span, Store } from './store.js';

const PART_BYTES = 8 * 2 ** 20;

/** Parts double in size this often, so that the largest file stays within S3's 10,000. */
const PARTS_PER_DOUBLING = 1500;

export async function putStream(
  store: Store,
  location: string,
  chunks: AsyncIterable<Uint8Array>,
): Promise<Span> {
  const upload = await store.beginUpload(location);
  const receipts: string[] = [];
  let held: Uint8Array[] = [];
  let [offset, end] = [0, 0];
  const flush = async (): Promise<void> => {
    const bytes = Buffer.concat(held);
    const part = {
      number: receipts.length + 1,
      offset,
      spans: [{ location: '', start: 0, end: bytes.length }],
    };
    [held, offset] = [[], end];
    receipts.push(await store.writePart(upload, part, async () => bytes));
  };
  for await (const chunk of chunks) {
    held.push(chunk);
    end += chunk.length;
    if (end - offset >= PART_BYTES * 2 ** Math.floor(receipts.length / PARTS_PER_DOUBLING))
      await flush();
  }
  if (end > offset || receipts.length === 0) await flush();
  await store.completeUpload(upload, receipts, true);
  return { location, start: 0, end };
}
