// What a sample says of itself, in the metadata of a Parquet or Arrow file. docs/reference.md lists the fields.

import * as z from 'zod/mini';
import { EvenkeelError } from '../errors.js';

export const DESCRIPTION_KEY = 'evenkeel';
export const DESCRIPTION_FORMAT_VERSION = 1;

const names = z.array(z.string());
const DESCRIPTION = z.object({
  formatVersion: z.literal(DESCRIPTION_FORMAT_VERSION),
  label: z.string(),
  /** The labels that make the positive class, where all the others make the second. */
  positive: z.optional(names),
  classes: names,
  /** The columns that a model may learn from. */
  features: names,
  /** The columns that a row's chance of being kept depends on. Absent where they are not known. */
  pilotColumns: z.optional(names),
  baseLogit: z.optional(z.union([z.number(), z.record(z.string(), z.number())])),
  offsetClass: z.optional(z.string()),
  weightColumn: z.optional(z.string()),
  group: z.optional(z.string()),
  only: z.optional(z.object({ column: z.string(), value: z.string() })),
});

export type SampleDescription = z.infer<typeof DESCRIPTION>;

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** Undefined where there is none that this release understands. */
export function descriptionIn(json = ''): SampleDescription | undefined {
  return DESCRIPTION.safeParse(parsed(json)).data;
}

export function refuseNewerDescription(table: string, json = ''): void {
  const { formatVersion } = Object(parsed(json));
  if (formatVersion > DESCRIPTION_FORMAT_VERSION)
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `${table} is a sample of format version ${formatVersion}, which is newer than this evenkeel. Upgrade it.`,
    );
}

/** The metadata with this description in place of any other, which would speak of other rows. */
export function withDescription(
  metadata: ReadonlyMap<string, string>,
  description?: SampleDescription,
): Map<string, string> {
  const result = new Map(metadata);
  result.delete(DESCRIPTION_KEY);
  return description ? result.set(DESCRIPTION_KEY, JSON.stringify(description)) : result;
}

/** What holds for the rows of two samples together. Each row has its own weight and offset, so any base serves. */
export function joinDescriptions(
  a?: SampleDescription,
  b?: SampleDescription,
): SampleDescription | undefined {
  const roles = ({ label, positive, weightColumn, group, only }: SampleDescription): string =>
    JSON.stringify([label, positive, weightColumn, group, only]);
  if (!a || !b || roles(a) !== roles(b)) return undefined;
  const features = new Set(b.features);
  const sameBase = JSON.stringify(a.baseLogit) === JSON.stringify(b.baseLogit);
  return {
    ...a,
    classes: [...new Set([...a.classes, ...b.classes])],
    features: a.features.filter((name) => features.has(name)),
    pilotColumns: a.pilotColumns &&
      b.pilotColumns && [...new Set([...a.pilotColumns, ...b.pilotColumns])],
    ...(!sameBase && { baseLogit: undefined, offsetClass: undefined }),
  };
}
