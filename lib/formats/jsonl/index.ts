import { defineTextFormat } from '../format.js';
import { LineCodec } from '../text/line-codec.js';
import { headerlessLayout } from '../text/line-syntax.js';
import { isJsonLines, KeyFinder } from './reader.js';
import { jsonlSyntax } from './syntax.js';
import { jsonlWriter } from './writer.js';

export const jsonl = defineTextFormat({
  name: 'jsonl',
  extensions: ['jsonl', 'ndjson', 'json'],
  options: {},
  holds: { folderKeys: true },
  detect: isJsonLines,
  open: (top) => headerlessLayout('jsonl', top),
  columnFinder: () => new KeyFinder(),
  codec: (source) => new LineCodec(source, jsonlSyntax(source.columns)),
  writer: jsonlWriter,
});
