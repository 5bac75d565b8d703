import * as z from 'zod/mini';
import type { CheckedOptions, Options } from '../../options/option.js';
import { columnNames, textual } from '../../options/types.js';

/** Which rows and columns of the input make the table. */
export const CHOICE_OPTIONS = {
  where: {
    type: textual('sql', z.string({ error: 'must be a condition in SQL' })),
    help: `read only these rows, as in "day >= '2026-09-01'"`,
  },
  columns: { type: columnNames, help: 'the only features, in the order to write them' },
} satisfies Options;

export type ChoiceOptions = CheckedOptions<typeof CHOICE_OPTIONS>;
