import { EvenkeelError } from '../errors.js';
import { printable } from '../wording.js';
import type { Source } from './source.js';
import type { OutputFormat } from './writer.js';

const EXTENSIONS = new Map<string, OutputFormat['format']>(
  Object.entries({
    csv: 'csv',
    tsv: 'tsv',
    tab: 'tsv',
    parquet: 'parquet',
    pq: 'parquet',
    arrow: 'arrow',
    feather: 'arrow',
    ipc: 'arrow',
    arrows: 'arrow-stream',
    arff: 'arff',
    keel: 'keel',
    libsvm: 'libsvm',
    svm: 'libsvm',
    svmlight: 'libsvm',
    jsonl: 'jsonl',
    ndjson: 'jsonl',
    json: 'jsonl',
  } as const),
);
const UNWRITABLE = /\.(xlsx?|ods|zip|bz2|xz|zst|orc|avro)$/i;

function extensionOf(path: string): string {
  return /\.(\w+)(?:\.gz)?$/i.exec(path.replace(/^(.*)\.gz$/i, '$1'))?.[1].toLowerCase() ?? '';
}

export function refuseUnwritable(path: string): void {
  const gzippedBinary =
    /\.gz$/i.test(path) && /parquet|arrow/.test(EXTENSIONS.get(extensionOf(path)) ?? '');
  if (UNWRITABLE.test(path) || gzippedBinary) {
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${printable(path)}: evenkeel does not write that format. Use .csv, .parquet or another of those in --help.`,
    );
  }
}

/** The output's extension picks its format. One that names no format keeps the input's. */
export function outputFormatFor(output: string, source: Source): OutputFormat {
  const gzip = /\.gz$/i.test(output);
  const named = EXTENSIONS.get(extensionOf(output));
  if (!('dialect' in source)) {
    if (gzip && !named) refuseUnwritable(output.replace(/gz$/i, `${source.format}.gz`));
    return { format: named ?? source.format, gzip };
  }
  if (named === undefined || source.format !== 'csv')
    return { format: named === undefined || named === source.format ? 'own' : named, gzip };
  const { delimiter } = source.dialect;
  // A file that calls itself CSV keeps its dialect, whatever that is.
  const isCsv = !['\t', ' '].includes(delimiter) || extensionOf(source.name) === 'csv';
  return {
    format: (named === 'csv' && isCsv) || (named === 'tsv' && delimiter === '\t') ? 'own' : named,
    gzip,
  };
}
