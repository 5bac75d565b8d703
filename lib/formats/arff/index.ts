import { defineTextFormat } from '../format.js';
import { DelimitedCodec } from '../text/delimited-codec.js';
import { LineCodec } from '../text/line-codec.js';
import { endsInHeader, openArff, variantOf } from './reader.js';
import { arffSyntax } from './sparse.js';
import { arffWriter, attachWeights, declareAttributes, selectAttributes } from './writer.js';

export const arff = defineTextFormat({
  name: 'arff',
  extensions: ['arff'],
  options: {},
  holds: { folderKeys: false },
  detect: (top) => variantOf(top) === 'arff',
  needsMore: endsInHeader,
  open: (top) => openArff(top, 'arff'),
  codec: (source) =>
    source.sparse
      ? new LineCodec(source, arffSyntax(source.columns, source.dialect))
      : new DelimitedCodec(source.dialect, source.columns),
  extendPreamble: declareAttributes,
  selectInPreamble: selectAttributes,
  attachWeights,
  writer: (layout) => arffWriter(layout, false),
});

/** KEEL's variant, which names its inputs and outputs and gives ranges. */
export const keel = defineTextFormat({
  ...arff,
  name: 'keel',
  extensions: ['keel'],
  attachWeights: undefined,
  detect: (top) => variantOf(top) === 'keel',
  open: (top) => openArff(top, 'keel'),
  writer: (layout) => arffWriter(layout, true),
});
