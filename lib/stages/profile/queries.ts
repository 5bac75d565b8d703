// Data for ranking has queries, which LIBSVM keeps in no column.

import type { Planner } from '../../engine/planner.js';
import type { Source } from '../../formats/source.js';
import { message } from '../../messages.js';
import type { FileInput } from '../open/input.js';

/** LightGBM's and XGBoost's files of the queries' sizes. */
export const QUERY_FILES = ['.query', '.group'];

export async function warnOfQueries(
  planner: Planner,
  source: Source,
  input?: FileInput,
): Promise<void> {
  if (source.kind !== 'text' || source.format !== 'libsvm') return;
  const beside = await planner.once('query-file', async () => {
    for (const extension of input && !input.parts ? QUERY_FILES : [])
      if (await planner.scratch.store.head(input?.file.location + extension))
        return source.name + extension;
    return null;
  });
  if (beside || source.hasQueries)
    planner.warn(
      message`QUERIES_SPLIT: The rows belong to queries, by ${beside ?? 'their qid'}, and are sampled one by one all the same. ${beside ? 'That file will not fit the output' : 'Only LIBSVM keeps the qid'}. To keep queries whole, write the table as Parquet with a column for them, and pass that to {group}.`,
    );
}
