import { MessageReader, MetadataVersion, tableFromIPC } from 'apache-arrow';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import { counting } from '../../math/sequences.js';
import { asBuffer } from '../../store/arrays.js';
import { encodeBatch, takeRows } from '../columnar/batch.js';
import { nestedTextWarnings, storedBatch } from '../columnar/to-write.js';
import type { OutputLayout, Writer } from '../writer.js';

const ARROW_MAGIC = Buffer.from('ARROW1\0\0');
const END_OF_STREAM = Buffer.from('ffffffff00000000', 'hex');

/** Where each message of an IPC stream lies. */
function messagesOf(stream: Uint8Array): { start: number; metadata: number; body: number }[] {
  const messages = [];
  for (let start = 0; start < stream.length && asBuffer(stream).readInt32LE(start + 4) > 0; ) {
    const metadata = 8 + asBuffer(stream).readInt32LE(start + 4);
    const body =
      new MessageReader(stream.subarray(start, start + metadata)).readMessage()?.bodyLength ?? 0;
    messages.push({ start, metadata, body });
    start += metadata + body;
  }
  return messages;
}

/**
 * A piece is one record batch. A file may not replace a dictionary, so every piece is recoded to
 * the whole ones in `layout.dictionaries`.
 */
export function arrowWriter(layout: OutputLayout): Writer {
  const { dictionaries, extension } = layout;
  return {
    warnings: nestedTextWarnings(layout),
    encode(parts) {
      const lead = dictionaries && {
        block: dictionaries,
        added: parts[0].added.map(
          (column) =>
            ({
              ...column,
              values: new (column.values.constructor as Float64ArrayConstructor)(1),
            }) as typeof column,
        ),
      };
      const joined = storedBatch(layout, lead ? [lead, ...parts] : parts);
      const bytes = encodeBatch(
        lead ? takeRows(joined, counting(joined.rows).subarray(1)) : joined,
      );
      const { start, metadata, body } = messagesOf(bytes).at(-1) as ReturnType<
        typeof messagesOf
      >[number];
      // What the frame needs is the length of the batch's metadata, then the schema and the dictionaries.
      return {
        body: bytes.subarray(start, start + metadata + body),
        metadata: Buffer.concat([bytes.subarray(start, start + 8), bytes.subarray(0, start)]),
      };
    },
    frame(pieces) {
      const opening = pieces[0].metadata.subarray(8);
      if (extension === 'arrows') return { head: opening, tail: END_OF_STREAM };
      const [, ...dictionaryMessages] = messagesOf(opening);
      let offset = ARROW_MAGIC.length + opening.length;
      const batches = pieces.map(({ bytes, metadata: prefix }) => {
        const metadata = 8 + asBuffer(prefix).readInt32LE(4);
        offset += bytes;
        return new FileBlock(metadata, bytes - metadata, offset - bytes);
      });
      const entries = dictionaryMessages.map(
        ({ start, metadata, body }) => new FileBlock(metadata, body, ARROW_MAGIC.length + start),
      );
      const { schema } = tableFromIPC(Buffer.concat([opening, END_OF_STREAM]));
      const footer = Footer.encode(new Footer(schema, MetadataVersion.V5, batches, entries));
      const length = new Uint8Array(Int32Array.of(footer.length).buffer);
      return {
        head: Buffer.concat([ARROW_MAGIC, opening]),
        tail: Buffer.concat([END_OF_STREAM, footer, length, ARROW_MAGIC.subarray(0, 6)]),
      };
    },
  };
}
