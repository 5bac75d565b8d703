// The table of formats. A line here makes a format detected, read and written everywhere.
export { arff, keel } from './arff/index.js';
export { arrow } from './arrow/index.js';
export { csv, tsv } from './csv/index.js';
export { jsonl } from './jsonl/index.js';
export { libsvm } from './libsvm/index.js';
export { parquet } from './parquet/index.js';
