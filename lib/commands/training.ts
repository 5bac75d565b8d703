// What a caller must know to train on the rows of a resampling.

import type { OffsetColumn } from '../stages/blocks/offset-columns.js';
import type { Block, Table } from '../stages/blocks/table.js';
import { findColumn, namedLikeCorrection } from '../table/column-names.js';
import type { Settings } from './settings/settings.js';

export interface Training {
  /** Their labels say which rows are for training: those without one, or outside --only, have no class. */
  blocks: Block[];
  /** The positions of the columns that a model may learn from. */
  features: number[];
  /** What each of the arrays `offset0`, `offset1` and so on holds. The offsets of a class that has none are 0. */
  offsets?: Pick<OffsetColumn, 'label' | 'baseLogit'>[];
}

/** Groups and identifiers count as features here, since the user's model may make use of them. */
export function trainingOn(
  { schema, blocks }: Table,
  { read, steps, only }: Settings,
  offsets?: OffsetColumn[],
): Training {
  const names = schema.columns.map(({ name }) => name);
  const named = {
    ignore: read.ignore ?? [],
    weightColumn: [read.weightColumn],
    scores: steps.map(({ scores }) => scores),
    only: [only?.column],
  };
  const others = Object.entries(named).flatMap(([option, given]) =>
    given.flatMap((name) => (name === undefined ? [] : findColumn(names, name, option))),
  );
  const features = [...names.keys()].filter(
    (at) => at !== schema.label && !others.includes(at) && !namedLikeCorrection(names[at]),
  );
  return { blocks, features, offsets };
}
