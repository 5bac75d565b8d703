import { defineTask, OutOfTime } from '../../../engine/task.js';
import { EvenkeelError } from '../../../errors.js';
import { ALL_ROWS } from '../../../evolution/bit-planes.js';
import { Chc, type ChcState, type History } from '../../../evolution/chc.js';
import { filledTo, sparseCoding } from '../../../evolution/sparse-coding.js';
import { RandomStream } from '../../../math/random.js';
import { argMax } from '../../../math/statistics.js';
import { concatenate } from '../../../store/arrays.js';
import { parseJson, type Scratch } from '../../../store/scratch.js';
import type { RankSet } from '../../context.js';
import { loadRanks, storeRanks } from '../../rank-sets.js';
import type { Evolution } from './evaluator.js';
import { evaluationSeconds, Scorer, secondsAlone } from './scorer.js';

const CHECKPOINT_FORMAT_VERSION = 1;
const CHECKPOINT_MS = 10_000;

type State = ChcState<Uint32Array>;

/** Runs CHC for one class. It holds only chromosomes, and goes on from its last checkpoint. */
export const evolveTask = defineTask(
  'evolve',
  'evolve',
  async (
    evolution: Evolution,
    _: null,
    context,
  ): Promise<{ selected: RankSet; history: History }> => {
    const { scratch, key, deadline, report } = context;
    const { majority, size, windows, evaluations, seed } = evolution;
    const checkpoint = `${key}.checkpoint`;
    const initialMembers = await Promise.all(
      evolution.initialMembers.map(async (set, at) =>
        filledTo(
          Uint32Array.from(await loadRanks(scratch, set)),
          size,
          majority.length,
          new RandomStream(...seed, 'founder', at),
        ),
      ),
    );
    const chc = new Chc(
      sparseCoding(majority.length, size),
      { ...evolution, windowed: windows > 1 },
      initialMembers,
      await restore(scratch, checkpoint, size),
    );
    const scorer = new Scorer(evolution, context);
    const interval = Math.min(CHECKPOINT_MS, (deadline - Date.now()) / 16);

    for (let savedAt = Date.now(); !chc.finished; ) {
      const proposed = chc.propose();
      await scorer.setPopulation(chc.state.restarts, [...chc.state.members, ...proposed]);
      chc.accept(await scorer.score(proposed, { first: chc.generation % windows, step: windows }));
      report({
        done: chc.spent,
        total: evaluations,
        generation: chc.generation,
        fitness: chc.state.fitness[0],
      });
      const now = Date.now();
      if (now < savedAt + interval && now < deadline) continue;
      await save(scratch, checkpoint, chc.state);
      savedAt = Date.now();
      if (now >= deadline && !chc.finished) throw new OutOfTime();
    }

    const { members, history, restarts } = chc.state;
    await scorer.setPopulation(restarts, members);
    const winner = windows > 1 ? argMax(await scorer.score(members, ALL_ROWS)) : 0;
    return { selected: await storeRanks(scratch, key, members[winner]), history };
  },
  (evolution, _, { key }) => {
    const { majority, minority, categorical, size, evaluations, population, shards } = evolution;
    // About half of the population has children in each generation.
    const children = population / 2;
    return {
      seconds:
        evaluations *
        evaluationSeconds(majority.length, size + minority.length, categorical.length),
      bytes: majority.length * categorical.length,
      handOuts: {
        count: (Math.min(2, shards.length) * evaluations) / children,
        seconds: secondsAlone(evolution, children),
      },
      result: { selected: { key, length: size }, history: { evaluations: [], fitness: [] } },
    };
  },
);

function save(scratch: Scratch, key: string, { members, ...rest }: State): Promise<void> {
  const json = Buffer.from(JSON.stringify({ formatVersion: CHECKPOINT_FORMAT_VERSION, ...rest }));
  return scratch.putArrays(key, {
    genes: concatenate(Uint32Array, members),
    json: new Uint8Array(json),
  });
}

async function restore(scratch: Scratch, key: string, size: number): Promise<State | undefined> {
  if (!(await scratch.has(key))) return undefined;
  const { genes, json } = await scratch.getArrays<{ genes: Uint32Array; json: Uint8Array }>(key);
  const { formatVersion, ...rest } = parseJson<Omit<State, 'members'> & { formatVersion: number }>(
    json,
  );
  if (formatVersion !== CHECKPOINT_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      'The checkpoint was written by a newer evenkeel. Upgrade this one.',
    );
  }
  return {
    ...rest,
    members: rest.fitness.map((_, at) => genes.subarray(at * size, (at + 1) * size)),
  };
}
