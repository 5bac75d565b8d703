import { sequence } from '../math/sequences.js';

export type ColumnType =
  'integer' | 'real' | 'categorical' | 'identifier' | 'date' | 'nested' | 'sparse' | 'empty';

/** A column as the file announces it, before any cell is read. */
export interface DeclaredColumn {
  name: string;
  /** Set where the format has types of its own. They outrank what the cells look like. */
  type?:
    | 'integer'
    | 'real'
    | 'categorical'
    | 'boolean'
    | 'text'
    | 'date'
    | 'nested'
    | 'vector'
    | 'sparse';
  /** Its type was chosen in code, as a data frame's is, so neither its name nor its values make it a key or a date. */
  fixed?: boolean;
  /** For floats: their decimals say nothing of what a new cell may hold. */
  unrounded?: boolean;
  /** Sparse ARFF: the value that a row leaves out, as it is written. */
  omitted?: string;
  /** ARFF: it is no attribute, but the weight after a row. */
  afterRow?: boolean;
  /** Its cells are strings, and stay so in other formats, though they may be read as numbers. */
  quoted?: boolean;
  /** For a nested column: it becomes a vector if all its rows have one length. */
  mayBeVector?: boolean;
  /** For a vector: text formats write its elements in its place. */
  spread?: boolean;
  element?: VectorElement;
  /** It stands where it does for some other reason than being the label, so it is never guessed to be that. */
  incidental?: boolean;
  /** No file holds it: its value comes from a key=value folder. */
  folderKey?: boolean;
  /** It is not among --columns, and so no feature. It is read because another option names it. */
  unlisted?: boolean;
}

/** Which element of which column of vectors. */
export interface VectorElement {
  of: number;
  at: number;
  size: number;
}

/** The columns for a vector's elements. They come after all that are stored. */
export function elementColumns(
  name: string,
  of: number,
  size: number,
  type: DeclaredColumn['type'],
): DeclaredColumn[] {
  return sequence(size).map((at) => ({
    name: `${name}[${at}]`,
    type,
    element: { of, at, size },
    incidental: true,
  }));
}

export interface Column {
  name: string;
  type: ColumnType;
  role: 'feature' | 'label' | 'ignored';
  missing: number;
  /** As it was declared. */
  fixed?: boolean;
  /** How a typed format holds the cells without losing any. */
  storage: 'integer' | 'real' | 'boolean' | 'date' | 'text';
  /** The number of different values, where the column is not numeric. */
  distinct?: number;
  /** Whether its figures are only estimates. */
  estimated?: boolean;
  numbers?: NumberRange;
  /** The range of the rows that --only chooses, or of a fold's training rows. `numbers` has that of all rows. */
  chosenRange?: Pick<NumberRange, 'min' | 'max'>;
  /** For an identifier: several rows share a value. */
  repeats?: boolean;
  /** For an identifier: each value has so many rows that a model can learn from it as a category. */
  learnable?: boolean;
  /** For a time that is stored with no unit of its own: some value is finer than a microsecond. */
  nanoseconds?: boolean;
  /** For an identifier that is a number. */
  greatest?: number;
  /** Where it seems to split the rows: the value of those for training. */
  trainingValue?: string;
  /** For a numeric feature: what its values show, which new ones must show too. */
  pattern?: Pattern;
  /** Where it is described from an excerpt although all rows were read: what they show instead. */
  profiled?: Partial<Column>;
}

export interface NumberRange {
  min: number;
  max: number;
  minDecimals: number;
  maxDecimals: number;
  /** All are whole, even if they are written like 3.0. */
  whole: boolean;
  /** Some cells hold no finite number. */
  incomplete: boolean;
  notation: 'plain' | 'grouped' | 'exponent';
}

export interface Pattern {
  /** It holds only a few different numbers, or numbers with gaps, such as 1359 and 1400 on a clock. */
  levels?: boolean;
  /** With `levels`: they are many, and seem to be codes. */
  codes?: boolean;
  /** Without `levels`: they may be codes all the same. */
  mayBeCodes?: boolean;
  /** Many values are round: multiples of a power of ten, up to this. */
  roundest?: number;
  /** Values that are far more frequent than those around them, such as −999 or 0. */
  markers?: number[];
  /** Those of them that lie so far off that they would stretch the scale. */
  outlying?: number[];
  /** All values lie a multiple of this apart. */
  step?: number;
  /** Present where the values differ in their decimals. Beyond it they are all whole. */
  largestFraction?: number;
}

/** What holds between columns in every row. In a sum, the first column is the one that follows from the rest. */
export type Relation =
  | { kind: 'sum'; columns: number[]; signs: number[]; constant: number }
  | { kind: 'order'; columns: [lesser: number, greater: number] };

/** In every row, one column's cell follows from another's. New rows keep to it only if it is `safe`. */
export interface Dependency {
  column: number;
  source: number;
  safe: boolean;
}

export interface Schema {
  relations?: Relation[];
  dependencies?: Dependency[];
  columns: Column[];
  /** The label's position in `columns`. */
  label: number;
}

/** A column that takes part in distances or in models. */
export interface Feature {
  column: number;
  categorical: boolean;
}

/** A column's numbers in the rows that are resampled. */
export function chosenNumbers({ numbers, chosenRange }: Column): NumberRange | undefined {
  return numbers && { ...numbers, ...chosenRange };
}

/** The columns whose new cells depend on others. */
export function relatedColumns({ relations = [], dependencies = [] }: Schema): Set<number> {
  return new Set([
    ...relations.flatMap(({ columns }) => columns),
    ...dependencies.flatMap(({ column, source, safe }) => (safe ? [column, source] : [])),
  ]);
}

export function featuresOf({ columns }: Schema): Feature[] {
  return columns.flatMap(({ role, type }, column) =>
    role === 'feature' ? [{ column, categorical: type === 'categorical' }] : [],
  );
}

/** What a learner sees: the features, and the keys that repeat often. */
export function learnerFeaturesOf({ columns }: Schema): Feature[] {
  return columns.flatMap(({ role, type, learnable }, column) =>
    role === 'feature' || learnable
      ? [{ column, categorical: type === 'categorical' || role !== 'feature' }]
      : [],
  );
}

export function isNumeric(type: ColumnType | Column['storage']): boolean {
  return type === 'integer' || type === 'real';
}

/** An output in another format needs the types that all rows show, and not those of an excerpt. */
export function asProfiled(schema: Schema): Schema {
  return {
    ...schema,
    columns: schema.columns.map(({ profiled, ...column }) => ({ ...column, ...profiled })),
  };
}
