import { crossProbabilities } from '../../classifiers/boost/score.js';
import type { Chunk } from '../../engine/chunked-arrays.js';
import { chunkedArrays } from '../../engine/chunked-arrays.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { decodedBytesOf } from '../../formats/blocks.js';
import type { Source } from '../../formats/source.js';
import { rowsLabelled } from '../../kernels/label-kernel.js';
import { sum } from '../../math/statistics.js';
import type { Seed } from '../../methods/context.js';
import { loadStoredModel } from '../../methods/stored-model.js';
import { BlockReader, pickSeconds } from '../../stages/blocks/reader.js';
import { columnsCost, mapCost } from '../../stages/blocks/speeds.js';
import type { Block, Table } from '../../stages/blocks/table.js';
import { labelsOf, withoutClasses } from '../../stages/blocks/table.js';
import type { CorrectionSource } from '../../stages/blocks/weights.js';
import { correctionSourceOf, correctionsOf } from '../../stages/blocks/weights.js';
import { pickEntries } from '../../store/arrays.js';
import { isS3 } from '../../store/s3-location.js';
import type { Scratch } from '../../store/scratch.js';
import { spanOf } from '../../store/store.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Feature } from '../../table/schema.js';
import { learnerFeaturesOf } from '../../table/schema.js';
import type {
  Candidates,
  MemberChunk,
  Members,
  ScoreColumn,
  ScoredRows,
  Scoring,
} from '../priority.js';
import { importanceFunction, pilotFolds, probabilitiesFrom } from '../priority.js';
import { rank } from './rank.js';
import { readUnits, type UnitColumns, unitColumnsOf } from './units.js';

const SECONDS_PER_ROW = { predict: 2.5e-7, draw: 6e-8 };
/** Storing more of a block's rows would cost about as much as fetching it again. */
const MAX_SET_ASIDE = 0.25;

type ScoredBlock = Chunk & Pick<Block, 'counts' | 'setAside'> & { members?: MemberChunk };

interface Shared extends Scoring, CorrectionSource {
  source: Source;
  features: Feature[];
  columns: UnitColumns;
}

/** Gives each of a block's rows a priority, and stores the candidates. */
export const scoreRowsTask = defineTask(
  'score-rows',
  'predict',
  async (shared: Shared, block: Block, { scratch, key }): Promise<ScoredBlock> => {
    const { source, units, forTraining } = shared;
    const labels = await labelsOf(scratch, block);
    const rows = rowsLabelled(labels, 0, UNLABELLED - 1);
    const reader = new BlockReader(scratch, source, { holds: setsAside(shared, block) });
    const { bins, predict } = await applyPilots(scratch, shared, reader, block, rows);
    const { unit, stratum, scores } = await readUnits(reader, block, shared.columns, rows);
    const probabilities = scores
      ? probabilitiesFrom(scores, shared.scores as ScoreColumn, (at) => block.firstRow + rows[at])
      : predict?.(foldsOf(shared.seed, block.firstRow, rows, units?.key && unit));
    const corrections = await correctionsOf(scratch, shared, block, labels, rows);

    const importanceOf = probabilities
      ? importanceFunction(shared, probabilities, corrections)
      : () => 1;
    const { firstRow } = block;
    const { places, ...ranked } = rank(shared, importanceOf, {
      firstRow,
      rows,
      labels,
      unit,
      stratum,
    });
    const { label } = ranked;
    const width = shared.offsets ? block.counts.length : 1;
    const candidates: Candidates = {
      ...ranked,
      importance: new Float64Array(places.length * width).map((_, cell) =>
        shared.offsets
          ? importanceOf(places[Math.floor(cell / width)], cell % width)
          : importanceOf(places[cell], label[cell]),
      ),
      ...(forTraining && {
        bins: rowMajor(bins, places),
        ...pickEntries(corrections, rows.length, places),
      }),
    };
    if (places.length > 0) await scratch.putArrays(key, candidates);
    const counts = block.counts.map(() => 0);
    for (const each of label) counts[each]++;
    const chunk = { key, length: places.length, counts };
    if (unit && units?.group !== undefined) {
      const members = { key: `${key}.members`, length: rows.length, firstRow };
      await scratch.putArrays(members.key, { label: labels, unit } satisfies Members);
      return { ...chunk, members };
    }
    if (!setsAside(shared, block) || places.length > MAX_SET_ASIDE * block.rows) return chunk;
    const left = withoutClasses(labels);
    for (const [at, place] of places.entries()) left[rows[place]] = label[at];
    return { ...chunk, setAside: await reader.setAside(block, left, `${key}.aside`) };
  },
  (shared, block, { key, sizing }) => {
    const { source, pilots, columns, units } = shared;
    const { seconds, ...moved } =
      pilots.length > 0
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
        sum(block.counts) * SECONDS_PER_ROW[pilots.length > 0 ? 'predict' : 'draw'] +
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
  { forTraining, pilots, units }: Scoring,
  { span, provenanceKey }: Block,
  remote = false,
): boolean {
  if (forTraining || pilots.length === 0 || units?.group !== undefined) return false;
  return !provenanceKey && !span.paged?.streamed && (remote || isS3(span.location));
}

/** The rows' bins by feature, as far as they are needed. `predict` scores each row by the pilot of its fold, which has not seen it. */
async function applyPilots(
  scratch: Scratch,
  { pilots, features, forTraining }: Shared,
  reader: BlockReader,
  block: Block,
  rows: Int32Array,
): Promise<{ bins: Uint8Array[]; predict?: (folds: Uint8Array) => Float64Array }> {
  const bins: Uint8Array[] = [];
  if (pilots.length === 0) return { bins };
  const models = await Promise.all(pilots.map((pilot) => loadStoredModel(scratch, pilot)));
  const scorers = models.map(({ scorer }) => scorer);
  const axes = [...features.keys()].filter(
    (axis) => forTraining || scorers.some(({ usedFeatures }) => usedFeatures.includes(axis)),
  );
  const mapped = await reader.mapped(
    block.span,
    axes.map((axis) => ({
      ...features[axis],
      map: (cells) => models[0].binner.applyToColumn(axis, cells),
    })),
    rows.length < block.rows ? rows : undefined,
  );
  for (const [at, axis] of axes.entries()) bins[axis] = mapped[at];
  return {
    bins,
    predict: (folds) => crossProbabilities(scorers, bins, folds),
  };
}

function foldsOf(seed: Seed, firstRow: number, rows: Int32Array, keys?: Float64Array): Uint8Array {
  const [foldOf, folds] = [pilotFolds(seed), new Uint8Array(rows.length)];
  for (let at = 0; at < rows.length; at++)
    folds[at] = foldOf(keys ? keys[at] : firstRow + rows[at]);
  return folds;
}

function rowMajor(columns: readonly Uint8Array[], rows: Int32Array): Uint8Array {
  const width = columns.length;
  const matrix = new Uint8Array(rows.length * width);
  for (const [axis, column] of columns.entries())
    for (let at = 0; at < rows.length; at++) matrix[at * width + axis] = column[rows[at]];
  return matrix;
}

/** `blocks` are the table's own for as long as no row stays but a candidate. */
export async function scoreRows(
  planner: Planner,
  table: Table,
  scoring: Scoring,
): Promise<ScoredRows & Pick<Table, 'blocks'>> {
  const { source, schema, classes, blocks } = table;
  const labelled = blocks.filter(({ counts }) => sum(counts) > 0);
  const chunks = await planner.map(
    scoreRowsTask,
    {
      ...scoring,
      ...correctionSourceOf(table),
      source,
      features: learnerFeaturesOf(schema),
      columns: unitColumnsOf(source, scoring),
    },
    labelled,
  );
  const asides = new Map(labelled.map((block, at) => [block, chunks[at].setAside]));
  return {
    candidates: chunkedArrays(chunks),
    members: chunks.flatMap(({ members }) => members ?? []),
    counts: classes.map((_, label) => sum(chunks.map(({ counts }) => counts[label]))),
    blocks: blocks.map((block) => ({ ...block, setAside: asides.get(block) ?? block.setAside })),
  };
}
