import { defineMethod } from '../../method.js';
import { PARTITIONS } from '../partitions.js';
import { eusGlobal, evolveGlobally } from './global.js';
import { eusLocal, evolvePartitions } from './local.js';
import { DEFAULT_EVALUATIONS, GLOBAL_OPTIONS } from './options.js';
import { readEusClasses } from './rounds.js';

/** The local runs get this share of the evaluations, and their best selections make up this share of the first population. */
const LOCAL_SHARE = 0.2;

export const eusHybrid = defineMethod({
  name: 'eus-hybrid',
  about: 'eus-global, started in part from short eus-local runs',
  effect: 'lower',
  options: { partitions: PARTITIONS, ...GLOBAL_OPTIONS },
  usesDistances: true,
  tasks: [...(eusLocal.tasks ?? []), ...(eusGlobal.tasks ?? [])],
  async run(context, options): Promise<void> {
    const classes = await readEusClasses(context, options);
    if (!classes) return;
    const { evaluations = DEFAULT_EVALUATIONS, population } = options;
    const short = { ...options, evaluations: Math.ceil(LOCAL_SHARE * evaluations) };
    const { selected } = await evolvePartitions(
      context,
      classes,
      short,
      Math.ceil(LOCAL_SHARE * population),
    );
    await evolveGlobally(context, classes, options, selected);
  },
});
