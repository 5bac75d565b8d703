import { extensionOf } from '../extension.js';
import { defineTextFormat } from '../format.js';
import { DelimitedCodec } from '../text/delimited-codec.js';
import { CSV_OPTIONS } from './options.js';
import { openDelimited } from './reader.js';
import { delimitedWriter, extendHeader, selectInHeader } from './writer.js';

export const csv = defineTextFormat({
  name: 'csv',
  extensions: ['csv'],
  options: CSV_OPTIONS,
  holds: { folderKeys: true },
  open: openDelimited,
  codec: ({ dialect, columns }) => new DelimitedCodec(dialect, columns),
  extendPreamble: extendHeader,
  selectInPreamble: selectInHeader,
  // A file that calls itself CSV keeps its dialect, whatever that is.
  passesThrough: ({ format, dialect, name }) =>
    format === 'csv' && (!['\t', ' '].includes(dialect.delimiter) || extensionOf(name) === 'csv'),
  writer: (layout) => delimitedWriter(layout, ','),
});

/** Once it is open, it is CSV whose delimiter is a tab. */
export const tsv = defineTextFormat({
  ...csv,
  name: 'tsv',
  extensions: ['tsv', 'tab'],
  open: (top, options) => openDelimited(top, { delimiter: '\t', ...options }),
  passesThrough: ({ format, dialect }) => format === 'csv' && dialect.delimiter === '\t',
  writer: (layout) => delimitedWriter(layout, '\t'),
});
