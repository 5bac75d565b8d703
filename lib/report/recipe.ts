// Python that trains LightGBM on a sample of two classes with offsets, as docs/shrinking.md describes.

import { OFFSET_COLUMN } from '../table/column-names.js';

const MAX_CHARACTERS = 20_000;
/** LightGBM refuses these characters in a feature's name. */
const REFUSED_IN_NAMES = /[",:[\]{}\p{Cc}]/u;
/** The usual spellings of a missing cell, by whether pandas knows them too. */
const MISSING = {
  toBoth: ['', 'NA', 'N/A', '#N/A', '<NA>', 'NaN', 'nan', 'null', 'NULL'],
  toUsAlone: ['?', '\\N'],
};

/** How pandas reads the output. It is absent for a format that one call cannot read. */
export type OutputReading =
  | { format: 'parquet'; path: string }
  | {
      format: 'csv';
      path: string;
      delimiter: string;
      decimal: string;
      encoding?: string;
      hasMissing: boolean;
    };

export interface Recipe {
  reading?: OutputReading;
  label: string;
  /** The class whose log-odds the offsets are. */
  positive: string;
  /** The other class, where some rows have neither. */
  negative?: string;
  baseLogit: number;
  features: { name: string; categorical: boolean }[];
  weightColumn?: string;
  only?: { column: string; value: string };
}

/** A JSON string is a Python string too, and so it stays after the page has spelt out its control characters. */
function literal(text: string): string {
  return JSON.stringify(text);
}

function listOf(names: readonly string[]): string {
  return `[${names.map(literal).join(', ')}]`;
}

/** Holds whether the column was stored as text, numbers or booleans. */
function rowsWith(column: string, value: string): string {
  const cells = `rows[${literal(column)}]`;
  if (/^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(value))
    return `pd.to_numeric(${cells}, errors="coerce") == ${value}`;
  return /^(true|false)$/i.test(value)
    ? `${cells}.astype(str).str.strip().str.lower() == ${literal(value.toLowerCase())}`
    : `${cells}.astype(str).str.strip() == ${literal(value.trim())}`;
}

function readingOf({ reading, label, positive, negative }: Recipe): string {
  if (!reading) return '...  # the output, as a DataFrame';
  if (reading.format === 'parquet') return `pd.read_parquet(${literal(reading.path)})`;
  const { path, delimiter, decimal, encoding, hasMissing } = reading;
  const options = [
    literal(path),
    delimiter !== ',' && `sep=${literal(delimiter)}`,
    decimal !== '.' && `decimal=${literal(decimal)}`,
    encoding && `encoding=${literal(encoding)}`,
    `dtype={${literal(label)}: str}`,
    // By default pandas takes "None" for a missing cell.
    [positive, negative].includes('None')
      ? `keep_default_na=False, na_values=${listOf([...MISSING.toBoth, ...MISSING.toUsAlone])}`
      : hasMissing && `na_values=${listOf(MISSING.toUsAlone)}`,
  ];
  return `pd.read_csv(${options.filter(Boolean).join(', ')})`;
}

/** Its lines, unless the table has too many features to list. */
export function lightgbmRecipe(recipe: Recipe): string[] | undefined {
  const { label, positive, negative, baseLogit, features, weightColumn, only } = recipe;
  const names = features.map(({ name }) => name);
  const categories = features.filter(({ categorical }) => categorical).map(({ name }) => name);
  const inputs = [
    'part[features]',
    categories.length > 0 && '.astype(dict.fromkeys(categories, "category"))',
    names.some((name) => REFUSED_IN_NAMES.test(name)) && '.set_axis(range(len(features)), axis=1)',
  ];
  const weight = weightColumn === undefined ? '' : `, weight=part[${literal(weightColumn)}]`;
  const lines = [
    'import lightgbm, pandas as pd',
    'from scipy.special import expit',
    'from sklearn.model_selection import train_test_split',
    '',
    `rows = ${readingOf(recipe)}`,
    ...(only ? [`rows = rows[${rowsWith(only.column, only.value)}]`] : []),
    ...(negative === undefined
      ? []
      : [`rows = rows[(${rowsWith(label, positive)}) | (${rowsWith(label, negative)})]`]),
    `y = ${rowsWith(label, positive)}`,
    `features = ${listOf(names)}`,
    ...(categories.length > 0 ? [`categories = ${listOf(categories)}`] : []),
    `base = ${baseLogit.toFixed(4)}  # baseLogit: keep it beside the model`,
    '',
    'def inputs(part):',
    `    return ${inputs.filter(Boolean).join('')}`,
    '',
    'train, valid = (',
    `    lightgbm.Dataset(inputs(part), y[part.index], init_score=part["${OFFSET_COLUMN}"] + base${weight})`,
    '    for part in train_test_split(rows, test_size=0.2, stratify=y, random_state=0)',
    ')',
    'model = lightgbm.train(',
    '    {"objective": "binary", "lambda_l2": 1, "verbose": -1}, train, 1000,',
    '    valid_sets=[valid], callbacks=[lightgbm.early_stopping(20, verbose=False)],',
    ')',
    '',
    'def probability(new):',
    '    return expit(model.predict(inputs(new), raw_score=True) + base)',
  ];
  return lines.join('').length <= MAX_CHARACTERS ? lines : undefined;
}
