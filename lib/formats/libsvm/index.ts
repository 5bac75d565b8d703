import { defineTextFormat } from '../format.js';
import { LineCodec } from '../text/line-codec.js';
import { headerlessLayout } from '../text/line-syntax.js';
import { IndexFinder, isLibsvm } from './reader.js';
import { SparseLibsvmCodec } from './sparse-codec.js';
import { libsvmSyntax } from './syntax.js';
import { libsvmWriter } from './writer.js';

export const libsvm = defineTextFormat({
  name: 'libsvm',
  extensions: ['libsvm', 'svm', 'svmlight'],
  options: {},
  holds: { folderKeys: false, weightFile: true, fixedOrder: true },
  detect: isLibsvm,
  open: (top) => ({
    ...headerlessLayout('libsvm', top, '#'),
    label: 0,
    numericLabel: true,
    hasQueries: top.lines.some((line) => /^\S+\s+qid:/.test(line)) || undefined,
  }),
  columnFinder: () => new IndexFinder(),
  codec: (source) =>
    source.nonZeros === undefined
      ? new LineCodec(source, libsvmSyntax(source.columns))
      : new SparseLibsvmCodec(source),
  writer: libsvmWriter,
});
