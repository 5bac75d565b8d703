export type ColumnType =
  'integer' | 'real' | 'categorical' | 'identifier' | 'date' | 'nested' | 'empty';

/** A column as the file announces it, before any cell is read. */
export interface DeclaredColumn {
  name: string;
  /** Set where the format has types of its own. They outrank what the cells look like. */
  type?: 'integer' | 'real' | 'categorical' | 'boolean' | 'text' | 'date' | 'nested' | 'vector';
  /** Sparse ARFF: the value that a row leaves out, as it is written. */
  omitted?: string;
}

export interface Column {
  name: string;
  type: ColumnType;
  role: 'feature' | 'label' | 'ignored';
  missing: number;
  /** How a typed format holds the cells without losing any. */
  storage: 'integer' | 'real' | 'boolean' | 'text';
  /** The estimated number of different values, where the column is not numeric. */
  distinct?: number;
  numbers?: NumberRange;
  /** For an identifier: several rows share a value. */
  repeats?: boolean;
}

export interface NumberRange {
  min: number;
  max: number;
  minDecimals: number;
  maxDecimals: number;
  /** All are whole, even if they are written like 3.0. */
  whole: boolean;
  notation: 'plain' | 'grouped' | 'exponent';
}

export interface Schema {
  columns: Column[];
  /** The label's position in `columns`. */
  label: number;
}

/** A column that takes part in distances and models. */
export interface Feature {
  column: number;
  categorical: boolean;
}

export function featuresOf({ columns }: Schema): Feature[] {
  return columns.flatMap(({ role, type }, column) =>
    role === 'feature' ? [{ column, categorical: type === 'categorical' }] : [],
  );
}

export function isNumeric(type: ColumnType): boolean {
  return type === 'integer' || type === 'real';
}
