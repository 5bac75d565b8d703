import type { Chunk, ChunkedArrays } from '../../engine/chunked-arrays.js';
import { chunkedArrays } from '../../engine/chunked-arrays.js';
import { defineTask } from '../../engine/task.js';
import { decodedBytesOf } from '../../formats/blocks.js';
import type { Source } from '../../formats/source.js';
import { rowsLabelled } from '../../kernels/label-kernel.js';
import { sum } from '../../math/statistics.js';
import { BlockReader, pickSeconds } from '../../stages/blocks/reader.js';
import { columnsCost, mapCost } from '../../stages/blocks/speeds.js';
import type { Block } from '../../stages/blocks/table.js';
import { labelsOf, withOnlyRows } from '../../stages/blocks/table.js';
import { readUnits, type UnitColumns, unitColumnsOf } from '../../stages/blocks/units.js';
import type { CorrectionSource } from '../../stages/blocks/weights.js';
import { correctionSourceOf, correctionsOf } from '../../stages/blocks/weights.js';
import { pickEntries } from '../../store/arrays.js';
import { isS3 } from '../../store/s3-location.js';
import { spanOf } from '../../store/store.js';
import { UNLABELLED } from '../../table/classes.js';
import { foldsOf } from '../folds.js';
import type { Population } from '../population.js';
import type { Candidates, MemberChunk, Members } from '../priority.js';
import { importanceFunction, mayReach, probabilitiesFrom } from '../priority.js';
import type { PriorityRule, ScoreColumn } from '../sampler.js';
import { applyPilots } from './apply-pilots.js';
import { rank } from './rank.js';

const SECONDS_PER_ROW = { predict: 2.5e-7, draw: 6e-8 };
/** Storing more of a block's rows would cost about as much as fetching it again. */
const MAX_SET_ASIDE = 0.25;

type ScoredBlock = Chunk & Pick<Block, 'counts' | 'setAside'> & { members?: MemberChunk };

export interface Scoring extends PriorityRule {
  /** By class, the least priority of a candidate. */
  minPriorities: number[];
  /** By class, the share of its rows that are likely to be candidates, for a dry run. */
  likelyShares: number[];
  /**
   * Present where the candidates are for trials. They then have their `bins` and corrections, and include
   * a uniform sample with this share of each class.
   */
  uniformShares?: number[];
}

export interface CandidateList extends Pick<Scoring, 'minPriorities'> {
  rows: ChunkedArrays<Candidates>;
  /** By class, how many reach its least priority. */
  counts: number[];
  /** With groups, each block's labels and groups. */
  members: MemberChunk[];
  /** The table's blocks, some with their candidates set aside. Such a block serves only to write candidates. */
  blocks: Block[];
}

interface Shared extends Scoring, CorrectionSource {
  source: Source;
  columns: UnitColumns;
}

/** Gives each of a block's rows a priority, and stores the candidates. */
export const scoreRowsTask = defineTask(
  'score-rows',
  'predict',
  async (shared: Shared, block: Block, { scratch, key }): Promise<ScoredBlock> => {
    const { source, units, uniformShares, minPriorities } = shared;
    const labels = await labelsOf(scratch, block);
    const rows = rowsLabelled(labels, 0, UNLABELLED - 1);
    const reader = new BlockReader(scratch, source, { holds: setsAside(shared, block) });
    const { bins, predict } = await applyPilots(
      scratch,
      { ...shared, allBins: uniformShares !== undefined },
      reader,
      block,
      rows,
    );
    const { unit, stratum, scores } = await readUnits(reader, block, shared.columns, rows);
    const probabilities = scores
      ? probabilitiesFrom(
          scores,
          shared.guide?.scores as ScoreColumn,
          (at) => block.firstRow + rows[at],
        )
      : predict?.(() => foldsOf(shared.seed, block.firstRow, rows, units?.key && unit));
    const corrections = await correctionsOf(scratch, shared, block, labels, rows);

    const importanceOf = probabilities
      ? importanceFunction(shared, probabilities, corrections)
      : () => 1;
    const { firstRow } = block;
    const all = { firstRow, rows, labels, unit, stratum };
    const isPlain = !stratum && !uniformShares && !corrections.weight && !corrections.offsets;
    const likely = isPlain
      ? mayReach(shared, Float64Array.from(minPriorities), probabilities, all)
      : undefined;
    const { places, ...ranked } = rank(shared, importanceOf, { ...all, likely });
    const { label } = ranked;
    const candidates: Candidates = {
      ...ranked,
      importance: importancesOf(
        importanceOf,
        places,
        label,
        shared.offsets ? block.counts.length : 1,
      ),
      ...(uniformShares && {
        bins: rowMajor(bins, places),
        ...pickEntries(corrections, rows.length, places),
      }),
    };
    if (places.length > 0) await scratch.putArrays(key, candidates);
    const counts = countReaching(ranked, minPriorities);
    const chunk = { key, length: places.length, counts };
    if (unit && units?.group !== undefined) {
      const members = { key: `${key}.members`, length: rows.length, firstRow };
      await scratch.putArrays(members.key, { label: labels, unit } satisfies Members);
      return { ...chunk, members };
    }
    if (!setsAside(shared, block) || places.length > MAX_SET_ASIDE * block.rows) return chunk;
    const left = withOnlyRows(
      labels,
      places.map((place) => rows[place]),
    );
    return { ...chunk, setAside: await reader.setAside(block, left, `${key}.aside`) };
  },
  (shared, block, { key, sizing }) => {
    const { source, guide, columns, units } = shared;
    const { seconds, ...moved } = guide?.pilots
      ? mapCost(source, block.span)
      : columnsCost(source, block.span, Object.values(columns).flat().length);
    const members =
      units?.group === undefined
        ? undefined
        : { key, length: sum(block.counts), firstRow: block.firstRow };
    const counts = block.counts.map((rows, label) => Math.ceil(rows * shared.likelyShares[label]));
    const share = sum(counts) / block.rows;
    const asideBytes =
      setsAside(shared, block, sizing.remote) && share <= MAX_SET_ASIDE
        ? share * decodedBytesOf(block.span)
        : 0;
    const stored = 34 * sum(counts) + asideBytes + 10 * (members?.length ?? 0);
    return {
      ...moved,
      seconds:
        seconds +
        sum(block.counts) * SECONDS_PER_ROW[guide?.pilots ? 'predict' : 'draw'] +
        (asideBytes > 0 ? pickSeconds(shared.source, block.span) : 0),
      bytes: moved.bytes + stored,
      stored,
      writes: asideBytes > 0 ? 3 : 1,
      result: {
        key,
        length: sum(counts),
        counts,
        members,
        setAside: asideBytes > 0 ? { span: spanOf(key, asideBytes), rowsKey: key } : undefined,
      },
    };
  },
);

/**
 * From S3, the candidates are set aside at once, which saves a pass. A file on disk is as quick to
 * read again, a streamed block is not held, and a group keeps rows that are no candidates.
 */
function setsAside(
  { uniformShares, guide, units }: Scoring,
  { span, provenanceKey }: Block,
  remote = false,
): boolean {
  if (uniformShares || !guide?.pilots || units?.group !== undefined) return false;
  return !provenanceKey && !span.paged?.streamed && (remote || isS3(span.location));
}

/** For the row at each of some places: its importance in its own class, or in each of `width` classes. */
function importancesOf(
  importanceOf: (at: number, label: number) => number,
  places: Int32Array,
  labels: Uint16Array,
  width: number,
): Float64Array {
  const importances = new Float64Array(places.length * width);
  for (let at = 0; at < places.length; at++)
    for (let label = 0; label < width; label++)
      importances[at * width + label] = importanceOf(places[at], width > 1 ? label : labels[at]);
  return importances;
}

function countReaching(
  { label, priority }: Pick<Candidates, 'label' | 'priority'>,
  minPriorities: readonly number[],
): number[] {
  const counts = minPriorities.map(() => 0);
  for (let at = 0; at < label.length; at++)
    counts[label[at]] += Number(priority[at] >= minPriorities[label[at]]);
  return counts;
}

function rowMajor(columns: readonly Uint8Array[], rows: Int32Array): Uint8Array {
  const width = columns.length;
  const matrix = new Uint8Array(rows.length * width);
  for (const [axis, column] of columns.entries())
    for (let at = 0; at < rows.length; at++) matrix[at * width + axis] = column[rows[at]];
  return matrix;
}

export async function scoreRows(
  { planner, table }: Population,
  scoring: Scoring,
): Promise<CandidateList> {
  const { source, classes, blocks } = table;
  const { units, guide, minPriorities } = scoring;
  const labelled = blocks.filter(({ counts }) => sum(counts) > 0);
  const columns = unitColumnsOf(source, units, guide?.scores);
  const shared = { ...scoring, ...correctionSourceOf(table), source, columns };
  const chunks = await planner.map(scoreRowsTask, shared, labelled);
  const asides = new Map(labelled.map((block, at) => [block, chunks[at].setAside]));
  return {
    rows: chunkedArrays(chunks),
    minPriorities,
    members: chunks.flatMap(({ members }) => members ?? []),
    counts: classes.map((_, label) => sum(chunks.map(({ counts }) => counts[label]))),
    blocks: blocks.map((block) => ({ ...block, setAside: asides.get(block) ?? block.setAside })),
  };
}
