import { defineMethod } from '../method.js';
import { subsetTask } from '../subset.js';
import { classesToClean, removeMarked } from './remove.js';
import { linkedTo, ranksInClass } from './tomek-links.js';

export const tomek = defineMethod({
  name: 'tomek',
  about: 'remove majority rows that are mutual nearest neighbours with another class',
  effect: 'clean',
  options: {},
  usesDistances: true,
  tasks: [subsetTask],
  async run(context): Promise<void> {
    const sizes = context.classes.map(({ count }) => count);
    const everyone = [...sizes.keys()];
    // Every link has an end outside the largest class, so that class need not be searched from.
    const [all, others] = await context.points([
      everyone,
      everyone.filter((label) => label !== sizes.indexOf(Math.max(...sizes))),
    ]);
    const linked = await linkedTo(context, others, all);
    const labels = classesToClean(context);
    const marked = await context.each(labels, (own, label) =>
      ranksInClass(own, all, linked, label),
    );
    await removeMarked(
      context,
      labels,
      marked,
      'There are no Tomek links, so tomek has removed nothing. Use enn to clean more, or rus to balance.',
    );
  },
});
