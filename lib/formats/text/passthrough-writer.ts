import { arffWriter } from '../arff/writer.js';
import { arrowWriter } from '../arrow/writer.js';
import { delimitedWriter } from '../csv/writer.js';
import { jsonlWriter } from '../jsonl/writer.js';
import { libsvmWriter } from '../libsvm/writer.js';
import { parquetWriter } from '../parquet/writer.js';
import { extendPreamble } from '../preamble.js';
import { codecFor } from '../registry.js';
import type { TextSource } from '../source.js';
import type { OutputFormat, OutputLayout, Writer } from '../writer.js';

/** `model` is what the format starts from: the input's preamble for its own format, or Arrow's dictionaries. */
export function writerFor(
  { format }: OutputFormat,
  layout: OutputLayout,
  model?: Uint8Array,
): Writer {
  switch (format) {
    case 'own':
      return ownWriter(layout, model);
    case 'csv':
    case 'tsv':
      return delimitedWriter(layout, format === 'csv' ? ',' : '\t');
    case 'jsonl':
      return jsonlWriter(layout);
    case 'arff':
    case 'keel':
      return arffWriter(layout, format === 'keel');
    case 'libsvm':
      return libsvmWriter(layout);
    case 'parquet':
      return parquetWriter(layout);
    default:
      return arrowWriter(layout, format === 'arrow-stream', model);
  }
}

function ownWriter(
  { source, added }: OutputLayout,
  preamble: Uint8Array = new Uint8Array(0),
): Writer {
  const codec = codecFor(source);
  return {
    encode(parts) {
      const blocks = parts.map((part) =>
        added.length > 0 ? codec.withColumns(part.block, part.added) : part.block,
      );
      return { body: blocks.length === 1 ? blocks[0] : codec.concat(blocks) };
    },
    frame: () => ({
      head: added.length > 0 ? extendPreamble(preamble, source as TextSource, added) : preamble,
    }),
  };
}
