import { sparseArffSyntax } from './arff/sparse.js';
import type { Codec } from './codec.js';
import { ArrowCodec } from './columnar/codec.js';
import { jsonlSyntax } from './jsonl/syntax.js';
import { libsvmSyntax } from './libsvm/syntax.js';
import type { Source } from './source.js';
import { DelimitedCodec } from './text/delimited-codec.js';
import { LineCodec } from './text/line-codec.js';

export function codecFor(source: Source): Codec {
  if (!('dialect' in source)) return new ArrowCodec();
  const { format, columns, dialect, sparse, legacy } = source;
  if (format === 'libsvm') return new LineCodec(source, libsvmSyntax(columns));
  if (format === 'jsonl') return new LineCodec(source, jsonlSyntax(columns));
  return sparse
    ? new LineCodec(source, sparseArffSyntax(columns, dialect))
    : new DelimitedCodec(dialect, columns, legacy);
}
