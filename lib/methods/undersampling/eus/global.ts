import { EvenkeelError } from '../../../errors.js';
import { TreeFitness } from '../../../evolution/tree-fitness.js';
import { STRIPE_ROWS } from '../../../kernels/tree-kernel.js';
import { type Range, splitRange } from '../../../math/ranges.js';
import { clamp } from '../../../math/statistics.js';
import { className, mention, message, say } from '../../../messages.js';
import { count } from '../../../wording.js';
import type { MethodContext, RankSet } from '../../context.js';
import { defineMethod } from '../../method.js';
import type { ClassTarget } from '../../targets.js';
import { binClasses, binTask, fitBinsTask } from './binned.js';
import { evolveTask } from './driver.js';
import { type Evolution, learnTask, scoreTask } from './evaluator.js';
import { DEFAULT_EVALUATIONS, GLOBAL_OPTIONS, type GlobalOptions } from './options.js';
import { type EusClasses, readEusClasses } from './rounds.js';
import { evaluationSeconds } from './scorer.js';

/** Evaluations are cut, down to a tenth, so that a class takes about this long on one core. */
const BUDGET_SECONDS = 600;
/** 32 bins, as in Spark's tree. Finer ones cost more and select no better. */
const BITS = 5;
const MAX_ROWS = 2 ** 32 - 1;

function secondsFor({ before, after }: ClassTarget, minority: number, features: number): number {
  return evaluationSeconds(before, after + minority, features);
}

function defaultEvaluations(seconds: number): number {
  return clamp(
    100 * Math.floor(BUDGET_SECONDS / seconds / 100),
    DEFAULT_EVALUATIONS / 10,
    DEFAULT_EVALUATIONS,
  );
}

/** EUS-global (Triguero et al., 2017): one population over the whole table, judged by a small tree. */
export const eusGlobal = defineMethod({
  name: 'eus-global',
  about: 'evolve one selection of majority rows for the whole table',
  effect: 'lower',
  options: GLOBAL_OPTIONS,
  tasks: [fitBinsTask, binTask, evolveTask, learnTask, scoreTask],
  async run(context, options): Promise<void> {
    const classes = await readEusClasses(context, options);
    if (classes) await evolveGlobally(context, classes, options, []);
  },
});

/** `initialMembers` holds, for each class but the minority, selections to start its population with. */
export async function evolveGlobally(
  context: MethodContext,
  { minority, others }: EusClasses,
  options: GlobalOptions,
  initialMembers: RankSet[][],
): Promise<void> {
  const { categorical } = context;
  const results = await context.planner.each(
    others,
    async ({ label, points, target }, planner, other) => {
      const { name, before, after } = target as ClassTarget;
      if (before > MAX_ROWS) {
        throw new EvenkeelError(
          'LIMIT_EXCEEDED',
          say`Class ${className(name)} has more than ${count(MAX_ROWS)} rows, the limit of a global search. Put rus before it in a chain.`,
        );
      }

      const seed = [...context.seed, 'eus-global', label];
      const [majority, rare] = await binClasses(planner, {
        classes: [points, minority.points],
        categorical,
        bins: 2 ** BITS,
        seed,
      });
      const stripes = Math.ceil(before / STRIPE_ROWS);
      const { windows, population } = options;
      if (windows > stripes)
        planner.warn(
          message`WINDOWS_LOWERED: Class ${className(name)} is too small for ${mention('windows', windows)}, and gets ${stripes}.`,
        );
      const evolution: Evolution = {
        majority,
        minority: rare,
        categorical,
        size: after,
        bits: BITS,
        shards: shardsOf(
          before,
          TreeFitness.bytesPerRow(categorical.length, BITS),
          planner.sizing.taskBytes,
        ),
        windows: Math.min(windows, stripes),
        population,
        evaluations:
          options.evaluations ??
          defaultEvaluations(secondsFor(target as ClassTarget, rare.length, categorical.length)),
        initialMembers: initialMembers[other] ?? [],
        seed,
      };
      const [{ selected, history }] = await planner.map(evolveTask, evolution, [null]);
      return {
        selection: { label, only: selected },
        convergence: { class: name, partitions: 1, ...history },
      };
    },
  );
  context.record({ convergence: results.map(({ convergence }) => convergence) });
  await context.keep(results.map(({ selection }) => selection));
}

function shardsOf(rows: number, rowBytes: number, taskBytes: number): Range[] {
  const stripeBytes = STRIPE_ROWS * rowBytes;
  const stripes = Math.ceil(rows / STRIPE_ROWS);
  // A table that must be cut is cut small, so that a worker can keep a shard beside its learning rows.
  const room = stripes * stripeBytes <= 0.9 * taskBytes ? taskBytes : taskBytes / 4;
  return splitRange(stripes, room / stripeBytes).map(({ from, to }) => ({
    from: from * STRIPE_ROWS,
    to: Math.min(rows, to * STRIPE_ROWS),
  }));
}
