import * as z from 'zod/mini';
import type { Command } from '../../commands/command.js';
import { type AnyCommand, COMMANDS, commandNamed } from '../../commands/registry.js';
import { resample } from '../../commands/resample/index.js';
import { COUNT_OPTIONS } from '../../commands/settings/chains.js';
import { METHOD_OPTIONS } from '../../commands/settings/method-options.js';
import { READING_OPTIONS, type Settings } from '../../commands/settings/settings.js';
import { EvenkeelError, messageOf } from '../../errors.js';
import { refuseUnwritable } from '../../formats/output-format.js';
import { checkOptions, pickOptions } from '../../options/check.js';
import {
  type GivenOptions,
  type MergedOptions,
  type Options,
  withDefaults,
} from '../../options/option.js';
import { oneOf, onOff, textual, wholeNumber } from '../../options/types.js';
import { BUDGET_OPTIONS, type RunOptions, SIZING_OPTIONS } from '../../runtime/run-options.js';
import type { Store } from '../../store/store.js';
import { listed, printable } from '../../wording.js';
import { JOB_FILE } from '../deployment.js';

const JOB_FILE_FORMAT_VERSION = 1;
export const DEFAULT_SETTLE_SECONDS = 30;
const EXTENSION = 'must be like ".parquet"';
const MAX_BYTES = 256 * 1024;
/** These name places or machines. Only the stack decides where a dropped file's results go. */
const LOCAL_OPTIONS = ['workDir', 'workers', 'force', 'report'] as const;

const OPTIONS_OF_A_METHOD = [...Object.keys(METHOD_OPTIONS), 'method', 'steps', 'scale', 'model'];

/** A dropped file can start the commands that need no other file, and that write something. */
type DropCommand = Extract<AnyCommand, { arguments: { length: 1 }; writes: { 0: string } }>;
const DROP_COMMANDS = [...COMMANDS.values()].filter(
  (command) => command.arguments.length === 1 && command.writes.length > 0,
) as DropCommand[];

const JOB_FILE_OPTIONS = {
  command: {
    type: oneOf(DROP_COMMANDS.map(({ name }) => name)),
    default: 'resample',
    help: 'what to do with a file',
  },
  model: { type: onOff, default: false, help: 'write the ensemble beside the output' },
  outputExtension: {
    type: textual(
      'extension',
      z.string({ error: EXTENSION }).check(z.regex(/^(\.[a-z]+){0,2}\/?$/, { error: EXTENSION })),
    ),
    default: '',
    help: "is added to the output's name, and so picks its format; a closing / makes a folder of parts",
  },
  waitForSuccess: {
    type: onOff,
    default: false,
    help: 'no file here starts a job; only a _SUCCESS object does, for its folder',
  },
  settleSeconds: {
    type: wholeNumber(1, 3600),
    default: DEFAULT_SETTLE_SECONDS,
    help: 'how long a dropped folder must stay unchanged before its job starts',
  },
} satisfies Options;

const RUNNING_OPTIONS = { ...SIZING_OPTIONS, ...BUDGET_OPTIONS };

const OPTIONS_OF_ANY_COMMAND = {
  ...READING_OPTIONS,
  ...RUNNING_OPTIONS,
  seed: resample.options.seed,
  waitForSuccess: JOB_FILE_OPTIONS.waitForSuccess,
  settleSeconds: JOB_FILE_OPTIONS.settleSeconds,
};

/** What an `evenkeel.json`, or a stack's defaults, may hold. */
export type JobFileOptions = Omit<
  GivenOptions<MergedOptions<DropCommand['options']> & typeof RUNNING_OPTIONS>,
  (typeof LOCAL_OPTIONS)[number] | 'model' | 'test'
> &
  GivenOptions<typeof JOB_FILE_OPTIONS>;

export type JobFile = Record<string, unknown>;

export interface Resolved {
  command: string;
  settings: Settings;
  run: RunOptions;
  outputExtension: string;
  waitForSuccess: boolean;
  settleSeconds: number;
}

/** The options in the nearest job file at or above `location`, looking no higher than `top`. */
export async function nearestJobFile(
  store: Store,
  top: string,
  location: string,
): Promise<{ name: string; folder: string; options: JobFile } | undefined> {
  for (
    let end = location.lastIndexOf('/');
    end >= top.length - 1;
    end = location.lastIndexOf('/', end - 1)
  ) {
    const file = await store.head(`${location.slice(0, end)}/${JOB_FILE}`);
    if (!file) continue;
    const name = printable(file.location);
    try {
      if (file.size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024} KiB`);
      const options = JSON.parse(
        new TextDecoder().decode(await store.get({ location: file.location })),
      );
      if (typeof options !== 'object' || !options || Array.isArray(options))
        throw new Error('it is not an object');
      return { name, folder: location.slice(0, end), options };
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
  { formatVersion = JOB_FILE_FORMAT_VERSION, ...given }: JobFile = {},
): Resolved {
  if (formatVersion !== JOB_FILE_FORMAT_VERSION) {
    throw new EvenkeelError(
      'UNSUPPORTED_VERSION',
      `formatVersion must be ${JOB_FILE_FORMAT_VERSION} for this deployment.`,
    );
  }
  const own = withCommand(given);
  const options = { ...compatibleDefaults(withCommand(defaults), own), ...own };
  const local = LOCAL_OPTIONS.filter((name) => name in options);
  if (local.length > 0)
    throw new EvenkeelError(
      'INVALID_OPTION',
      `${listed(local)} cannot be set for jobs on AWS. Remove it.`,
    );
  const choice = { command: JOB_FILE_OPTIONS.command };
  const chosen = withDefaults(choice, checkOptions(choice, { command: options.command }));
  const command = commandNamed(chosen.command);
  const checked = checkOptions(optionsInJobFile(command), options);
  const { outputExtension, waitForSuccess, settleSeconds } = withDefaults(
    JOB_FILE_OPTIONS,
    checked,
  );
  refuseUnwritable(outputExtension);
  if (checked.incremental && given.outputExtension)
    throw new EvenkeelError(
      'INVALID_OPTION',
      'outputExtension has no effect with incremental, which writes a folder of Parquet. Remove it.',
    );
  return {
    command: command.name,
    settings: command.settings(checked),
    run: pickOptions(checked, RUNNING_OPTIONS),
    outputExtension: checked.incremental ? '' : outputExtension,
    waitForSuccess,
    settleSeconds,
  };
}

/** Only `shrink` can be incremental, so that goes without saying. */
function withCommand(options: JobFile): JobFile {
  return options.incremental ? { command: 'shrink', ...options } : options;
}

/** A job file names no paths: `model` is a switch there, and no further file can be read. */
function optionsInJobFile({ options, reads = [], writes }: Command): Options {
  const { model, outputExtension, ...always } = JOB_FILE_OPTIONS;
  const own = Object.entries(options).filter(([name]) => !reads.some((role) => role === name));
  return {
    ...Object.fromEntries(own),
    ...RUNNING_OPTIONS,
    ...always,
    ...(writes.includes('model') && { model }),
    ...(writes.includes('output') && { outputExtension }),
  };
}

/** Defaults for one command, one method, or one way of setting counts, must not get in the way of another. */
function compatibleDefaults(defaults: JobFile, given: JobFile): JobFile {
  if ('command' in given && given.command !== (defaults.command ?? 'resample'))
    return pickOptions(defaults, OPTIONS_OF_ANY_COMMAND);
  const defaultMethod = defaults.steps ?? defaults.method ?? resample.options.method.default;
  const otherMethod = 'steps' in given || ('method' in given && given.method !== defaultMethod);
  const otherCounts = COUNT_OPTIONS.some((name) => name in given);
  const dropped = otherMethod ? OPTIONS_OF_A_METHOD : otherCounts ? COUNT_OPTIONS : [];
  return Object.fromEntries(Object.entries(defaults).filter(([name]) => !dropped.includes(name)));
}
