import type { Method } from '../../method.js';
import { eusGlobal, evolveGlobally } from './global.js';
import { eusLocal, evolvePartitions } from './local.js';
import { DEFAULT_EVALUATIONS, DEFAULT_POPULATION, EUS_OPTIONS, readEusClasses } from './rounds.js';

/** The local runs get this share of the evaluations, and found this share of the population. */
const LOCAL_SHARE = 0.2;

export const eusHybrid: Method = {
  about: 'eus-global, started in part from short eus-local runs',
  effect: 'lower',
  options: [...EUS_OPTIONS, 'partitions', 'windows'],
  tasks: [...(eusLocal.tasks ?? []), ...(eusGlobal.tasks ?? [])],
  work: eusGlobal.work,
  async run(context, options): Promise<void> {
    const classes = await readEusClasses(context, options);
    if (!classes) return;
    const { evaluations = DEFAULT_EVALUATIONS, population = DEFAULT_POPULATION } = options;
    const short = { ...options, evaluations: Math.ceil(LOCAL_SHARE * evaluations) };
    const { selected } = await evolvePartitions(
      context,
      classes,
      short,
      Math.ceil(LOCAL_SHARE * population),
    );
    await evolveGlobally(context, classes, options, selected);
  },
};
