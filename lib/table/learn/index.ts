import { type Message, message } from '../../messages.js';
import { quoted } from '../../wording.js';
import { furtherLabelWarnings } from '../hints.js';
import { ignoredNote, overridesFor, type Remarks, type TypeOptions } from '../infer.js';
import {
  type Column,
  type ColumnType,
  chosenNumbers,
  featuresOf,
  type NumberRange,
  type Schema,
} from '../schema.js';
import { ColumnSample } from './column-sample.js';
import { type DependentColumn, dependenciesOf } from './dependencies.js';
import { mayBeCodes, oneHotWarnings } from './doubts.js';
import { patternOf } from './patterns.js';
import { MAX_RELATED_COLUMNS, type RelatedColumn, relationsOf } from './relations.js';
import { doubtOf, hiddenType, keepsType } from './roles.js';

const MIN_NEARLY_UNIQUE = 20;
/** With fewer, a key's categories would teach a model little but its own rows. */
const MIN_ROWS_PER_KEY = 10;
/** A column is flattened where its range is this many times that of all its cells but the outermost few. */
const FLATTENING = 50;

export interface SampledColumn {
  column: number;
  /** Numbers, or category codes. */
  cells: Float64Array;
  /** For text: its cells read as dates, in each order of day and month. */
  times: Float64Array[];
}

export interface LearnedColumns extends Remarks {
  schema: Schema;
  /** The columns that an outlier flattens under min-max scaling. */
  flattened: string[];
  /** Earlier notes that no longer hold. */
  withdrawn: Message[];
  /** Whether some feature has another value in each sampled row. */
  hasDistinctFeature: boolean;
}

/** Adds to a schema what only the values themselves show. Columns that an option names are left as they are. */
export function learnColumns(
  schema: Schema,
  sampled: SampledColumn[],
  labels: Uint16Array,
  rows: number,
  options: TypeOptions,
  findsRules: boolean,
): LearnedColumns {
  const overrides = overridesFor(
    schema.columns.map(({ name }) => name),
    schema.label,
    options,
  );
  const columns = [...schema.columns];
  const learned: LearnedColumns = {
    schema: { ...schema, columns },
    notes: [],
    warnings: [],
    flattened: [],
    withdrawn: [],
    hasDistinctFeature: false,
  };
  const related: RelatedColumn[] = [];
  const dependent: DependentColumn[] = [];
  let features = featuresOf(schema).length;
  for (const { column: at, cells, times } of sampled) {
    const sample = new ColumnSample(cells);
    const column = columns[at];
    const range = chosenNumbers(column);
    if (overrides[at] === 'ignore') continue;
    if (overrides[at] === 'categorical')
      learned.warnings.push(...nearlyUnique(column.name, sample));
    const guess = overrides[at] ? undefined : hiddenType(column, sample, times, rows);
    const type = keepsType(column) ? undefined : guess;
    if (guess && !type && findsRules) learned.warnings.push(...doubtOf(column, guess, sample));
    // The last feature stays one, whatever it looks like.
    if (type && (type === 'categorical' || column.role !== 'feature' || features > 1)) {
      columns[at] = retyped(column, type, sample, rows);
      if (column.role !== 'feature') {
        learned.withdrawn.push(ignoredNote(column.name, column.type));
      } else if (type !== 'categorical') features--;
      learned.notes.push(
        type === 'categorical'
          ? message`KEY_AS_CATEGORIES: Column ${quoted(column.name)} is named like a key, and is read as categories.`
          : columns[at].learnable
            ? message`REPEATING_KEY: Column ${quoted(column.name)} is a key that repeats often. Models read it as categories, and it takes no part in distances.`
            : ignoredNote(column.name, type),
      );
    } else if (range) {
      // Doubles cannot tell the digits of larger integers apart.
      const plain = overrides[at] || Math.abs(sample.quantile(0.5)) > Number.MAX_SAFE_INTEGER;
      const pattern = plain ? undefined : patternOf(sample, range, labels, column.name);
      const isDoubtful =
        findsRules &&
        !plain &&
        range.whole &&
        !pattern?.levels &&
        !guess &&
        mayBeCodes(sample, pattern?.step);
      columns[at] = { ...column, pattern: isDoubtful ? { ...pattern, mayBeCodes: true } : pattern };
      if (findsRules && pattern?.codes)
        learned.notes.push(
          message`LOOKS_LIKE_CODES: Column ${quoted(column.name)} looks like codes, so a new row takes a real one. Distances count them as numbers, unless you pass it to {categorical}.`,
        );
      if (isFlattened(sample, range, pattern)) learned.flattened.push(column.name);
      if (!plain)
        related.push({
          column: at,
          cells,
          missing: cells.length - sample.size,
          free: !pattern?.levels,
        });
    }
    const { role, numbers, pattern } = columns[at];
    learned.hasDistinctFeature ||= role === 'feature' && sample.isDistinct;
    if (role === 'feature' && !(numbers && overrides[at]))
      dependent.push({
        column: at,
        sample,
        numeric: !!numbers,
        free: !!numbers && !pattern?.levels,
      });
  }
  if (furtherLabelWarnings(schema).length === 0)
    learned.warnings.push(
      ...oneHotWarnings(
        schema,
        new Map(sampled.map(({ column, cells }) => [column, cells])),
        labels,
      ),
    );
  if (findsRules && dependent.length <= MAX_RELATED_COLUMNS)
    learned.schema.dependencies = dependenciesOf(dependent);
  if (related.length <= MAX_RELATED_COLUMNS) learned.schema.relations = relationsOf(related);
  return learned;
}

function retyped(
  { numbers, ...column }: Column,
  type: ColumnType,
  sample: ColumnSample,
  rows: number,
): Column {
  const isKey = type === 'identifier';
  const repeats = (isKey && sample.values.length < 0.9 * sample.size) || undefined;
  return {
    ...column,
    type,
    role: type === 'categorical' ? 'feature' : 'ignored',
    repeats,
    learnable: (isKey && rowsPerValue(sample, rows) >= MIN_ROWS_PER_KEY) || undefined,
    greatest: type === 'identifier' ? numbers?.max : undefined,
  };
}

/** With how many of the table's rows a row shares its value, on average, going by the sample's equal pairs. */
function rowsPerValue({ sorted, size }: ColumnSample, rows: number): number {
  let pairs = 0;
  for (let at = 1, earlier = 0; at < size; at++) {
    earlier = sorted[at] === sorted[at - 1] ? earlier + 1 : 0;
    pairs += earlier;
  }
  return 1 + (2 * pairs * (rows - 1)) / (size * (size - 1));
}

function nearlyUnique(name: string, { values, size }: ColumnSample): Message[] {
  if (size < MIN_NEARLY_UNIQUE || values.length < 0.75 * size) return [];
  return [
    message`NEARLY_UNIQUE_CATEGORY: {categorical}: nearly every value of ${quoted(name)} is different, so as a category it tells no rows apart. Drop the option, or pass the column to {ignore}.`,
  ];
}

function isFlattened(
  sample: ColumnSample,
  { min, max }: NumberRange,
  pattern: Column['pattern'],
): boolean {
  if (
    sample.size < MIN_NEARLY_UNIQUE ||
    pattern?.levels ||
    pattern?.markers?.some((marker) => marker === min || marker === max)
  )
    return false;
  const spread = sample.quantile(0.999) - sample.quantile(0.001);
  return spread > 0 && max - min >= FLATTENING * spread;
}
