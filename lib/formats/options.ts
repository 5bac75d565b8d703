import * as z from 'zod/mini';
import type { CheckedOptions, Options } from '../option.js';
import { oneOf, textual } from '../option-types.js';
import type { LABEL_OPTIONS } from '../table/column-names.js';
import { CSV_OPTIONS } from './csv/options.js';

const NAMES = ['csv', 'tsv', 'arff', 'keel', 'libsvm', 'jsonl', 'parquet', 'arrow'] as const;

/** What the user may say about how a file is written. */
export const FORMAT_OPTIONS = {
  format: { type: oneOf(NAMES), defaultHelp: 'detected', help: NAMES.join(', ') },
  encoding: {
    type: textual('name', z.string({ error: 'must be a name such as utf-16le' })),
    defaultHelp: 'detected',
    help: 'such as utf-16le or windows-1250',
  },
  ...CSV_OPTIONS,
} satisfies Options;

export type ReadOptions = CheckedOptions<typeof FORMAT_OPTIONS & typeof LABEL_OPTIONS>;
