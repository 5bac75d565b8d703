// What a caller must know to train on the rows of a resampling.

import { uniqueNames } from '../formats/columnar/batch.js';
import { baseLogitOf, type OffsetColumn } from '../stages/blocks/offset-columns.js';
import { isSparse } from '../stages/blocks/sparse.js';
import type { Block, Table } from '../stages/blocks/table.js';
import { hasOffsets } from '../stages/blocks/weights.js';
import { findColumn, namedLikeAdded, namedLikeCorrection } from '../table/column-names.js';
import { positiveClassOf } from '../table/positive.js';
import {
  DESCRIPTION_FORMAT_VERSION,
  descriptionIn,
  type SampleDescription,
} from '../table/sample-description.js';
import { learnerFeaturesOf, type Schema } from '../table/schema.js';
import type { Step } from './settings/chains.js';
import type { Settings } from './settings/settings.js';

/** Columns are given by their positions. */
export interface Training {
  /** Their labels say which rows are for training: those without one, or outside --only, have no class. */
  blocks: Block[];
  /** The columns that a model may learn from. */
  features: number[];
  /** The columns of vectors, with their lengths. Their elements follow the stored columns. */
  vectors: { column: number; size: number }[];
  /** The columns that hold an earlier sampling's weights and offsets. */
  corrections: number[];
  /** The offsets hold only for a model that sees all of these. Absent where they are not known. */
  pilotColumns?: number[];
  /** The column whose groups were kept whole. */
  group?: number;
  /** With --positive: that class. */
  positive?: number;
  /** What each of the arrays `offset0`, `offset1` and so on holds. The offsets of a class that has none are 0. */
  offsets?: Pick<OffsetColumn, 'label' | 'baseLogit'>[];
}

/** As a columnar output has them. */
export function storedNames({ columns }: Schema): string[] {
  return uniqueNames(columns.map(({ name }) => name));
}

function columnsNamed(schema: Schema, named: Record<string, (string | undefined)[]>): number[] {
  const names = schema.columns.map(({ name }) => name);
  return Object.entries(named).flatMap(([option, given]) =>
    given.flatMap((name) => (name === undefined ? [] : findColumn(names, name, option))),
  );
}

/** Groups and identifiers count as features here, since the user's model may make use of them. */
export function trainingOn(
  { source, schema, blocks, classes }: Table,
  { read, steps, only }: Settings,
  offsets?: OffsetColumn[],
): Training {
  const others = columnsNamed(schema, {
    ignore: read.ignore ?? [],
    weightColumn: [read.weightColumn],
    scores: steps.map(({ scores }) => scores),
    only: [only?.column],
  });
  const features = [...schema.columns.keys()].filter(
    (at) =>
      at !== schema.label &&
      !others.includes(at) &&
      !namedLikeAdded(schema.columns[at].name) &&
      !source.columns[at].unlisted &&
      !source.columns[at].element,
  );
  const [group] = columnsNamed(schema, { group: steps.map(({ group }) => group) });
  const vectors = source.columns.flatMap(({ element }) =>
    element?.at === 0 ? { column: element.of, size: element.size } : [],
  );
  const corrections = [...schema.columns.keys()].filter((at) =>
    namedLikeCorrection(schema.columns[at].name),
  );
  const positive = read.positive && classes.indexOf(positiveClassOf(read.positive));
  return { blocks, features, vectors, corrections, group, positive, offsets };
}

/** The columns of `written` that a row's chance depends on, through these steps and any earlier sampling. */
export function pilotColumnsOf(
  input: Table,
  written: Table,
  steps: readonly Step[],
  isGuided: boolean,
): number[] | undefined {
  const { source, schema } = written;
  const earlier = hasOffsets(input) ? describedPilotColumns(input) : [];
  if (!earlier) return undefined;
  const seen = isSparse(input)
    ? [...schema.columns.keys()].filter((at) => at !== schema.label)
    : learnerFeaturesOf(input.schema).map(
        ({ column }) => source.columns[column].element?.of ?? column,
      );
  const named = columnsNamed(schema, {
    strata: steps.flatMap(({ strata = [] }) => strata),
    scores: steps.map(({ scores }) => scores),
  });
  return [...new Set([...earlier, ...named, ...(isGuided ? seen : [])])].sort((a, b) => a - b);
}

export function descriptionOf({ source }: Pick<Table, 'source'>): SampleDescription | undefined {
  return source.kind === 'columnar' ? descriptionIn(source.description) : undefined;
}

/** Those that a sample names, unless it has lost one of them. */
export function describedPilotColumns(table: Table): number[] | undefined {
  const names = storedNames(table.schema);
  const columns = descriptionOf(table)?.pilotColumns?.map((name) => names.indexOf(name));
  return columns?.includes(-1) ? undefined : columns;
}

export function describeSample(
  { schema, classes, weightedInput }: Table,
  { only, read }: Settings,
  { features, pilotColumns, group }: Training,
  offsets?: OffsetColumn[],
): SampleDescription {
  const names = storedNames(schema);
  const nameOf = (column?: number): string | undefined => names[column ?? -1];
  return {
    formatVersion: DESCRIPTION_FORMAT_VERSION,
    label: names[schema.label],
    positive: read.positive,
    classes,
    features: features.map((column) => names[column]),
    pilotColumns: pilotColumns?.map((column) => names[column]),
    ...baseLogitOf(classes, offsets),
    weightColumn: nameOf(weightedInput?.column),
    group: nameOf(group),
    only: only && { ...only, column: names[columnsNamed(schema, { only: [only.column] })[0]] },
  };
}
