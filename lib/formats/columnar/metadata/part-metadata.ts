// The metadata of a table of several parts. What a writer has left stays only where it is still true.

import type { Field } from 'apache-arrow';
import { EvenkeelError } from '../../../errors.js';
import {
  DESCRIPTION_KEY,
  descriptionIn,
  joinDescriptions,
  type SampleDescription,
} from '../../../table/sample-description.js';
import { quoted } from '../../../wording.js';
import { PANDAS, PandasMerger, pandasFor } from './pandas.js';
import { SPARK_SCHEMA, sparkSchemaFor } from './spark.js';

const GEO = 'geo';

interface GeoColumn {
  bbox?: number[];
  geometry_types?: string[];
  [setting: string]: unknown;
}

type Geo = { primary_column?: string; columns: Record<string, GeoColumn> };

export class MetadataMerger {
  private common?: Map<string, string>;
  private readonly pandas = new PandasMerger();
  private geo?: Geo & { part: string };
  private allHaveGeo = true;
  private description?: SampleDescription;

  add(part: string, metadata: ReadonlyMap<string, string>): void {
    const own = descriptionIn(metadata.get(DESCRIPTION_KEY));
    this.description = this.common ? joinDescriptions(this.description, own) : own;
    const { common = metadata } = this;
    this.common = new Map([...common].filter(([key, value]) => metadata.get(key) === value));
    this.pandas.add(metadata.get(PANDAS));
    const geo = geoIn(metadata.get(GEO));
    this.allHaveGeo &&= geo !== undefined;
    if (geo && this.geo) mergeGeo(this.geo, geo, part);
    else if (geo) this.geo = { ...geo, part };
  }

  /** `fields` are the table's. With `sharesCategories`, those columns have one dictionary in all of the output. */
  merged(
    fields: readonly Field[],
    sharesCategories: (field: Field) => boolean,
  ): Map<string, string> {
    const metadata = new Map(this.common);
    const pandas = this.pandas.merged(fields, sharesCategories);
    if (pandas !== undefined) metadata.set(PANDAS, pandas);
    if (this.geo && this.allHaveGeo && !metadata.has(GEO))
      metadata.set(GEO, JSON.stringify({ ...this.geo, part: undefined }));
    if (this.description) metadata.set(DESCRIPTION_KEY, JSON.stringify(this.description));
    return metadata;
  }
}

/** The metadata of just these columns, in this order. Readers trust their writers' lists of columns. */
export function metadataFor(
  names: readonly string[],
  whole: ReadonlyMap<string, string>,
): Map<string, string> {
  const metadata = new Map(whole);
  for (const [key, narrowed] of [
    [PANDAS, pandasFor],
    [SPARK_SCHEMA, sparkSchemaFor],
    [GEO, geoFor],
  ] as const) {
    const json = whole.has(key) ? narrowed(names, whole.get(key) as string) : undefined;
    if (json === undefined) metadata.delete(key);
    else metadata.set(key, json);
  }
  return metadata;
}

function geoFor(names: readonly string[], json: string): string | undefined {
  const geo = geoIn(json);
  const columns = Object.entries(geo?.columns ?? {}).filter(([name]) => names.includes(name));
  if (!geo || columns.length === 0) return undefined;
  const [primary] = columns.find(([name]) => name === geo.primary_column) ?? columns[0];
  return JSON.stringify({ ...geo, primary_column: primary, columns: Object.fromEntries(columns) });
}

function geoIn(json = ''): Geo | undefined {
  try {
    const geo = JSON.parse(json);
    return Object.values(geo.columns).every((column) => column instanceof Object) ? geo : undefined;
  } catch {
    return undefined;
  }
}

/** https://geoparquet.org/releases/v1.1.0/ */
function mergeGeo(all: Geo & { part: string }, { columns }: Geo, part: string): void {
  for (const [name, column] of Object.entries(columns)) {
    const known = Object.hasOwn(all.columns, name) ? all.columns[name] : column;
    const setting = ['crs', 'encoding', 'edges', 'epoch'].find(
      (key) => JSON.stringify(known[key]) !== JSON.stringify(column[key]),
    );
    if (setting)
      throw new EvenkeelError(
        'MALFORMED_INPUT',
        `Column ${quoted(name)} holds geometries of another ${setting} in ${part} than in ${all.part}. Give it one.`,
      );
    const types = [known.geometry_types, column.geometry_types];
    const agreed = Object.entries(known).filter(
      ([key, value]) => JSON.stringify(column[key]) === JSON.stringify(value),
    );
    all.columns = {
      ...all.columns,
      [name]: {
        ...Object.fromEntries(agreed),
        // An empty list stands for any type.
        geometry_types: types.every((list) => list?.length)
          ? [...new Set(types.flat() as string[])]
          : [],
        bbox: uniteBoxes(known.bbox, column.bbox),
      },
    };
  }
}

/** None where a box crosses the antimeridian, and so starts east of its end. */
function uniteBoxes(a?: number[], b?: number[]): number[] | undefined {
  if (!Array.isArray(a) || a.length !== b?.length) return undefined;
  const half = a.length / 2;
  if (a[0] > a[half] || b[0] > b[half]) return undefined;
  return a.map((edge, at) => (at < half ? Math.min : Math.max)(edge, b[at]));
}
