// One schema for the command line, the library and job files.

import * as z from 'zod/mini';
import { CLASSIFIERS } from '../classifiers/classifiers.js';
import { EvenkeelError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { listed, printable } from '../wording.js';

function whole(least: number, most: number = Number.MAX_SAFE_INTEGER): z.ZodMiniNumber {
  const error = `must be a whole number ${most < Number.MAX_SAFE_INTEGER ? `from ${least} to ${most}` : `of at least ${least}`}`;
  return z
    .number({ error })
    .check(
      z.refine((value) => Number.isInteger(value) && value >= least && value <= most, { error }),
    );
}

function oneOf<const Names extends readonly string[]>(
  names: Names,
): z.ZodMiniEnum<Record<Names[number], Names[number]>> {
  return z.enum(names, { error: `must be one of ${names.join(', ')}` }) as never;
}

const number = z.number({ error: 'must be a number' });
const fraction = number.check(
  z.refine((value) => value > 0 && value <= 1, { error: 'must be above 0 and at most 1' }),
);
const flag = z.boolean({ error: 'must be true or false' });
const column = z.pipe(
  z.union([z.string(), whole(1)], { error: 'must be a name, or a position from 1' }),
  z.transform(String),
);
const columns = z.array(column, { error: 'must be a list of columns' });

const DELIMITERS = new Map(
  Object.entries({ tab: '\t', '\\t': '\t', space: ' ', comma: ',', semicolon: ';', pipe: '|' }),
);
const delimiter = z
  .pipe(
    z.string({ error: 'must be one character' }),
    z.transform((text) => DELIMITERS.get(text) ?? text),
  )
  .check(
    z.refine((text) => /^\p{ASCII}$/u.test(text) && !/["\0\r\n\da-z.+-]/i.test(text), {
      error: 'must be one punctuation mark, "tab" or "space"',
    }),
  );

// As entries, since a class may be called anything, "__proto__" included.
const target = z.pipe(
  z.transform((value: unknown) =>
    typeof value === 'object' && value && !Array.isArray(value) ? Object.entries(value) : null,
  ),
  z.array(z.tuple([z.string(), whole(1)]), { error: 'must give a count for each class' }),
);

export const READ = {
  label: column,
  ignore: columns,
  categorical: columns,
  numeric: columns,
  delimiter,
  header: flag,
  decimal: z.pipe(
    z.enum(['.', ',', 'point', 'comma'], { error: 'must be point or comma' }),
    z.transform((mark): '.' | ',' => (mark === '.' || mark === 'point' ? '.' : ',')),
  ),
  encoding: z.string({ error: 'must be a name such as utf-16le' }),
  format: oneOf(['csv', 'tsv', 'arff', 'keel', 'libsvm', 'jsonl', 'parquet', 'arrow']),
};

export const STEP = {
  ratio: fraction,
  target,
  overPercent: number.check(z.positive({ error: 'must be above 0' })),
  recall: fraction,
  k: whole(1, LIMITS.neighbors),
  m: whole(1, LIMITS.neighbors),
  version: whole(1, 3),
  partitions: whole(1),
  evaluations: whole(1),
  population: whole(2, 10_000),
  windows: whole(1),
};

export const RUN = {
  workers: whole(1, 1024),
  blockSize: whole(1, 2 ** 28),
  taskMemory: whole(1024, 2 ** 31),
  workDir: z.string({ error: 'must be a path' }).check(z.minLength(1, { error: 'must be a path' })),
  force: flag,
};

export const SAMPLING = { seed: whole(0), scale: oneOf(['minmax', 'standard', 'none']) };

export const RESAMPLE = {
  method: z.string({ error: 'must be a name' }),
  steps: z
    .array(z.unknown(), { error: 'must be a list of steps' })
    .check(z.minLength(1, { error: 'must hold a step' })),
  provenance: flag,
  model: flag,
};

export const EVALUATE = {
  methods: z.pipe(
    z.union([z.string(), z.array(z.string())], { error: 'must be a list of methods' }),
    z.transform((given) => (typeof given === 'string' ? given.split(',') : given)),
  ),
  classifier: oneOf(CLASSIFIERS),
  folds: whole(2, 100),
  repeats: whole(1, 100),
  group: column,
};

export function parse<Shape extends z.core.$ZodShape>(
  shape: Shape,
  options: unknown,
): Partial<z.infer<z.ZodMiniObject<Shape>>> {
  const result = z.partial(z.strictObject(shape)).safeParse(options);
  if (result.success) return only(result.data, shape) as never;
  const [issue] = result.error.issues;
  if (issue.code === 'unrecognized_keys')
    throw invalid(`There is no option ${listed(issue.keys)} here. Check its spelling.`);
  if (issue.path.length === 0) throw invalid('The options must be an object.');
  throw invalid(`${flagOf(String(issue.path[0]))} ${printable(issue.message)}.`);
}

/** The given options that belong to a group. */
export function only<T extends object, Group>(
  given: T,
  group: Group & object,
): Pick<T, keyof Group & keyof T> {
  const entries = Object.entries(given).filter(
    ([name, value]) => name in group && value !== undefined,
  );
  return Object.fromEntries(entries) as Pick<T, keyof Group & keyof T>;
}

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function invalid(message: string): EvenkeelError {
  return new EvenkeelError('INVALID_OPTION', message);
}
