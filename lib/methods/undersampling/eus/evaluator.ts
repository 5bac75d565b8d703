import { type ChunkedArrays, readRange, readRanks } from '../../../engine/chunked-arrays.js';
import { defineTask } from '../../../engine/task.js';
import type { FlatTree, Window } from '../../../evolution/bit-planes.js';
import { unionOf } from '../../../evolution/sparse-coding.js';
import { TreeFitness } from '../../../evolution/tree-fitness.js';
import type { Range } from '../../../math/ranges.js';
import { lowerBound, sequence } from '../../../math/sequences.js';
import type { Scratch } from '../../../store/scratch.js';
import type { RankSet, Seed } from '../../context.js';
import type { Binned } from './binned.js';

/** One class's search for its best `size` rows. */
export interface Evolution {
  majority: ChunkedArrays<Binned>;
  minority: ChunkedArrays<Binned>;
  categorical: readonly boolean[];
  size: number;
  /** Of a bin. */
  bits: number;
  /** Ranges of the majority that each fit one task, cut between stripes. */
  shards: Range[];
  windows: number;
  population: number;
  evaluations: number;
  initialMembers: RankSet[];
  seed: Seed;
}

/** Some chromosomes, end to end: in base64 where they are small, and else under a scratch key. */
export type PackedChromosomes = { inline: string } | { key: string };

export interface Learned {
  tree: FlatTree;
  minorityHits: number;
  /** Where the table is one shard, the tree is scored in the same call. */
  falseAlarms?: number;
}

export interface LearnCall {
  batch: PackedChromosomes;
  window: Window;
  /** Where the table is sharded: the key of all rows that can be selected until the next restart. */
  pool?: string;
}

export const learnTask = defineTask(
  'learn-trees',
  'evolve',
  async (
    evolution: Evolution,
    { batch, window, pool }: LearnCall,
    { scratch },
  ): Promise<Learned[]> => {
    const genes = await chromosomesOf(scratch, batch, evolution.size);
    if (evolution.shards.length === 1) {
      const fitness = await shardOf(scratch, evolution, 0);
      return genes.map((selected) => {
        const learned = fitness.learn(selected);
        return { ...learned, falseAlarms: fitness.falseAlarms(learned.tree, window) };
      });
    }
    const { rows, fitness } = pool
      ? await scratch.cached(
          `${pool}/rows`,
          async () =>
            gather(scratch, evolution, (await scratch.getArrays<{ rows: Uint32Array }>(pool)).rows),
          (gathered) => gathered.rows.length * (evolution.categorical.length + 4),
        )
      : await gather(scratch, evolution, unionOf(genes));
    return genes.map((selected) => fitness.learn(selected.map((rank) => lowerBound(rows, rank))));
  },
);

export const scoreTask = defineTask(
  'score-trees',
  'evolve',
  async (
    evolution: Evolution,
    { shard, trees, window }: { shard: number; trees: FlatTree[]; window: Window },
    { scratch },
  ): Promise<number[]> => {
    const fitness = await shardOf(scratch, evolution, shard);
    return trees.map((tree) => fitness.falseAlarms(tree, window));
  },
);

async function chromosomesOf(
  scratch: Scratch,
  batch: PackedChromosomes,
  size: number,
): Promise<Uint32Array[]> {
  const all =
    'key' in batch
      ? (await scratch.getArrays<{ genes: Uint32Array }>(batch.key)).genes
      : new Uint32Array(new Uint8Array(Buffer.from(batch.inline, 'base64')).buffer);
  return sequence(all.length / size).map((at) => all.subarray(at * size, (at + 1) * size));
}

function shardOf(
  scratch: Scratch,
  { majority, minority, categorical, shards, bits }: Evolution,
  shard: number,
): Promise<TreeFitness> {
  const { from, to } = shards[shard];
  const width = categorical.length;
  const load = async (): Promise<TreeFitness> => {
    const fitness = new TreeFitness(categorical, to - from, bits);
    for (const chunk of majority.chunks) {
      const [first, end] = [Math.max(from, chunk.from), Math.min(to, chunk.from + chunk.length)];
      if (first >= end) continue;
      const { bins } = await scratch.getArrays<Binned>(chunk.key);
      fitness.setMajority(
        bins.subarray((first - chunk.from) * width, (end - chunk.from) * width),
        first - from,
      );
    }
    if (shards.length === 1) fitness.setMinority((await readRange(scratch, minority)).bins);
    return fitness;
  };
  return scratch.cached(
    `${majority.chunks[0].key}/shard-${shard}`,
    load,
    () => (to - from) * TreeFitness.bytesPerRow(width, bits),
  );
}

async function gather(
  scratch: Scratch,
  { majority, minority, categorical, bits }: Evolution,
  rows: Uint32Array,
): Promise<{ rows: Uint32Array; fitness: TreeFitness }> {
  const fitness = new TreeFitness(categorical, rows.length, bits);
  fitness.setMajority((await readRanks(scratch, majority, Float64Array.from(rows))).bins, 0);
  fitness.setMinority((await readRange(scratch, minority)).bins);
  return { rows, fitness };
}
