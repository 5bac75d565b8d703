import { EvenkeelError, messageOf } from '../errors.js';
import { refuseUnwritable } from '../formats/output-format.js';
import { COUNT_OPTIONS } from '../options/chains.js';
import { STEP } from '../options/schemas.js';
import { parseResampleOptions, type RunOptions, type Settings } from '../options/settings.js';
import type { Store } from '../store/store.js';
import { listed, printable } from '../wording.js';
import { JOB_FILE } from './deployment.js';

const JOB_FILE_FORMAT_VERSION = 1;
const MOST_BYTES = 256 * 1024;
/** These name places or machines. Where a dropped file's results go is the stack's business alone. */
const LOCAL_OPTIONS = ['workDir', 'workers', 'force'];

const METHOD_OPTIONS = [...Object.keys(STEP), 'method', 'steps', 'scale', 'model'];

export type JobFile = Record<string, unknown>;

export interface Resolved {
  settings: Settings;
  run: RunOptions;
  outputExtension: string;
  waitForSuccess: boolean;
}

/** The options in the nearest job file at or above `location`, looking no higher than `top`. */
export async function nearestJobFile(
  store: Store,
  top: string,
  location: string,
): Promise<{ name: string; options: JobFile } | undefined> {
  for (
    let end = location.lastIndexOf('/');
    end >= top.length - 1;
    end = location.lastIndexOf('/', end - 1)
  ) {
    const file = await store.head(`${location.slice(0, end)}/${JOB_FILE}`);
    if (!file) continue;
    const name = printable(file.location);
    try {
      if (file.size > MOST_BYTES) throw new Error(`it is larger than ${MOST_BYTES / 1024} KiB`);
      const options = JSON.parse(
        new TextDecoder().decode(await store.get({ location: file.location })),
      );
      if (typeof options !== 'object' || !options || Array.isArray(options))
        throw new Error('it is not an object');
      return { name, options };
    } catch (error) {
      if (error instanceof EvenkeelError) throw error;
      throw new EvenkeelError(
        'INVALID_OPTION',
        `${name} must hold a JSON object of options, but: ${messageOf(error)}`,
      );
    }
  }
  return undefined;
}

/** A job file's options over the stack's defaults. */
export function resolveOptions(
  defaults: JobFile,
  { formatVersion = JOB_FILE_FORMAT_VERSION, ...own }: JobFile = {},
): Resolved {
  if (formatVersion !== JOB_FILE_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `formatVersion must be ${JOB_FILE_FORMAT_VERSION} for this deployment.`,
    );
  }
  // Defaults for one method, or one way of setting counts, must not get in the way of another.
  const otherMethod =
    'steps' in own ||
    ('method' in own && own.method !== (defaults.steps ?? defaults.method ?? 'smote'));
  const dropped = otherMethod
    ? METHOD_OPTIONS
    : COUNT_OPTIONS.some((name) => name in own)
      ? COUNT_OPTIONS
      : [];
  const options = {
    ...Object.fromEntries(Object.entries(defaults).filter(([name]) => !dropped.includes(name))),
    ...own,
  };
  const local = LOCAL_OPTIONS.filter((name) => name in options);
  if (local.length > 0)
    throw new EvenkeelError(
      'INVALID_OPTION',
      `${listed(local)} cannot be set for jobs on AWS. Remove it.`,
    );
  const { outputExtension = '', waitForSuccess = false, ...rest } = options;
  if (
    typeof outputExtension !== 'string' ||
    !/^(\.[a-z]+){0,2}$/.test(outputExtension) ||
    typeof waitForSuccess !== 'boolean'
  ) {
    throw new EvenkeelError(
      'INVALID_OPTION',
      'outputExtension must be like ".parquet", and waitForSuccess true or false.',
    );
  }
  refuseUnwritable(outputExtension);
  return { ...parseResampleOptions(rest), outputExtension, waitForSuccess };
}
