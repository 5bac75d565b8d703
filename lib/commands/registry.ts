import { EvenkeelError } from '../errors.js';
import { quoted } from '../wording.js';
import * as all from './all.js';
import type { Command } from './command.js';
import { load } from './load.js';

export type AnyCommand = (typeof all)[keyof typeof all];

const LEADING: Command[] = [all.shrink, all.resample, all.inspect];

/** By name, in the order of --help: the leading ones, and then the others by the alphabet. */
export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  [...LEADING, ...(Object.values(all) as Command[]).sort((a, b) => (a.name < b.name ? -1 : 1))].map(
    (command) => [command.name, command],
  ),
);

export function commandNamed(name: string): Command {
  const command = name === load.name ? (load as Command) : COMMANDS.get(name);
  if (command) return command;
  throw new EvenkeelError(
    'UNSUPPORTED_VERSION',
    `The job needs the command ${quoted(name)}, which is newer than this evenkeel. Upgrade it.`,
  );
}

/** A command that is newer than this code counts as one that does, so that its job can still be ended. */
export function writesTable(name: string): boolean {
  return COMMANDS.get(name)?.writes.includes('output') ?? true;
}
