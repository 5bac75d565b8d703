// For a caller that holds the table itself: the result without the real rows' cells.

import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { decodeBatch, encodeBatch } from '../../formats/columnar/batch.js';
import type { Seed } from '../../methods/context.js';
import { packArrays } from '../../store/arrays.js';
import type { Span } from '../../store/store.js';
import { PROVENANCE_COLUMNS, WEIGHT_COLUMN } from '../../table/column-names.js';
import { type Block, keptRows, labelsOf, type Table } from '../blocks/table.js';
import { type Extras, loadAdded, loadRows, type RowLoading, rowLoadingFor } from './rows.js';
import { shuffledPlaces } from './shuffle.js';

export interface Changes {
  /** In the output's order before any shuffle: arrays of each row's `source`, `weight`, any `offset0` and so on, and if shuffled `place`. */
  origins: Span[];
  /** The synthetic rows, which are the last of those, as blocks. */
  newRows: Span[];
}

interface Shared {
  loading: RowLoading;
  shuffle?: Seed;
  total: number;
}

export const listChangesTask = defineTask(
  'list-changes',
  'write',
  async (
    { loading, shuffle, total }: Shared,
    { block, before }: { block: Block; before: number },
    { scratch, key },
  ): Promise<Changes> => {
    const added = await loadAdded(scratch, loading, block, await labelsOf(scratch, block));
    const origins = packArrays({
      source: added[PROVENANCE_COLUMNS[0]],
      weight: added[WEIGHT_COLUMN],
      ...Object.fromEntries(
        loading.offsets?.columns.map(({ name }, at) => [`offset${at}`, added[name]]) ?? [],
      ),
      ...(shuffle && { place: shuffledPlaces(shuffle, total, before, keptRows(block)) }),
    });
    const changes: Changes = {
      origins: [await scratch.putBytes(key, origins, { immutable: true })],
      newRows: [],
    };
    if (!block.provenanceKey) return changes;
    if (block.removed === 0 && !loading.idChange) return { ...changes, newRows: [block.span] };
    const rows = encodeBatch(decodeBatch((await loadRows(scratch, loading, block)).block));
    return { ...changes, newRows: [await scratch.putBytes(`${key}.rows`, rows)] };
  },
);

export async function listChanges(
  planner: Planner,
  table: Table,
  extras: Extras,
): Promise<Changes> {
  let total = 0;
  const items = table.blocks.filter(keptRows).map((block) => {
    total += keptRows(block);
    return { block, before: total - keptRows(block) };
  });
  const loading = rowLoadingFor(table, { ...extras, provenance: true, weights: true });
  const found = await planner.map(
    listChangesTask,
    { loading, shuffle: extras.shuffle, total },
    items,
  );
  return {
    origins: found.flatMap(({ origins }) => origins),
    newRows: found.flatMap(({ newRows }) => newRows),
  };
}
