import { className, message } from '../../messages.js';
import { fraction } from '../../options/types.js';
import type { Search } from '../context.js';
import type { Recall } from '../details.js';
import { defineMethod } from '../method.js';
import { subsetTask } from '../subset.js';
import { searchApproximately } from './approximate/search.js';
import { mergeTask, routeTask, searchTask, spillTask } from './approximate/tasks.js';
import { interpolate, SMOTE_OPTIONS } from './smote.js';

/** Below this, exact search is over before the approximate one has been set up. */
const MIN_ROWS = 30_000;
/** SMOTE on approximate neighbours, in the two-level shape of Approx-SMOTE (Juez-Gil et al., 2021). */
export const approxSmote = defineMethod({
  name: 'approx-smote',
  about: 'smote on approximate neighbours, for a very large minority',
  effect: 'raise',
  options: {
    ...SMOTE_OPTIONS,
    recall: { type: fraction, default: 0.95, help: 'the share of true neighbours to find' },
  },
  usesDistances: true,
  staysSparse: true,
  tasks: [subsetTask, routeTask, searchTask, spillTask, mergeTask],
  async run(context, options): Promise<void> {
    const { recall: wanted } = options;
    const recall: Recall[] = [];
    await interpolate(context, options, (searches) =>
      context.each(searches, async (branch, search: Search & { name: string }, at) => {
        const tried = !context.sparse && search.references.length >= MIN_ROWS && wanted < 1;
        const found = tried ? await searchApproximately(branch, search, wanted) : undefined;
        if (tried && !found)
          branch.planner.warn(
            message`EXACT_SEARCH_USED: Approximate search stayed below {recall} for class ${className(search.name)}, so exact search was used.`,
          );
        recall[at] = { class: search.name, exact: !found, recall: found?.recall ?? 1 };
        return found?.lists ?? (await branch.neighbors([search]))[0];
      }),
    );
    context.record({ recall });
  },
});
