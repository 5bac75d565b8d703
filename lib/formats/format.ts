import type { FormatName } from './source.js';

/** What the user has said about how a file is spelled. */
export interface ReadOptions {
  label?: string;
  delimiter?: string;
  header?: boolean;
  decimal?: '.' | ',';
  encoding?: string;
  format?: FormatName | 'tsv';
}
