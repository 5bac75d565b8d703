import type { Command } from '../commands/command.js';
import type { JobRequest } from '../commands/job.js';
import type { Settings } from '../commands/settings/settings.js';
import { checkOptions, pickOptions } from '../options/check.js';
import { RUN_OPTIONS, type RunOptions } from '../runtime/run-options.js';
import type { FileInput } from '../stages/open/input.js';
import { checkOutputs, findInput, findTable } from './locations.js';

/** A file, a folder of parts or a glob, or several of those. */
export type Input = string | readonly string[];

/** The paths that a command is given apart from its options. */
export interface Paths {
  input: Input;
  output?: string;
  model?: string;
}

/** A job whose options and locations have been checked. It can run here or on AWS. */
export interface PreparedJob {
  request: JobRequest;
  run: RunOptions;
}

export function parseOptions(
  command: Command,
  options: unknown,
): { settings: Settings; run: RunOptions; checked: Record<string, unknown> } {
  const checked = checkOptions({ ...command.options, ...RUN_OPTIONS }, options);
  return { settings: command.settings(checked), run: pickOptions(checked, RUN_OPTIONS), checked };
}

export async function prepareJob(
  command: Command,
  paths: Paths,
  options: unknown,
): Promise<PreparedJob> {
  const { settings, run, checked } = parseOptions(command, options);
  const { name, reads = [], writes } = command;
  const named: Record<string, unknown> = { ...paths, ...checked };
  const input = await findTable(paths.input);
  const further: Record<string, FileInput> = {};
  for (const role of [...command.arguments.slice(0, -1), ...reads])
    if (named[role] !== undefined) further[role] = await findInput(named[role] as string);
  const written = await checkOutputs(
    Object.fromEntries(writes.map((role) => [role, named[role]])),
    [input, ...Object.values(further)],
    run,
    settings.incremental !== undefined,
  );
  const { output, ...sideOutputs } = Object.fromEntries(
    writes.map((role, at) => [role, written[at]]),
  );
  return { request: { command: name, input, ...further, output, sideOutputs, settings }, run };
}
