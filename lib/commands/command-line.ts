import { flagOf } from '../messages.js';
import type { Option } from '../options/option.js';
import type { FileInput } from '../stages/open/input.js';
import { shellWord } from '../wording.js';
import type { Command } from './command.js';
import type { Job } from './job.js';

function flagsFor(name: string, option: Option | undefined, value: unknown): string[] {
  if (value === undefined) return [];
  const flag = flagOf(name);
  if (typeof value === 'boolean')
    return value ? [flag] : option?.negatedHelp ? [`--no-${flag.slice(2)}`] : [];
  // Joined, so that a value that starts with a dash is not taken for a flag.
  return (option?.type.toText(value) ?? [String(value)]).flatMap((text) =>
    text.startsWith('-') ? [`${flag}=${text}`] : [flag, text],
  );
}

/** The command that gives a job's result again, quoted for a POSIX shell. */
export function commandFor(command: Command, { input, output, test, settings }: Job): string {
  const { read, given, seed } = settings;
  const { name, given: paths = [name] } = input as FileInput;
  const flags = Object.entries({
    ...read,
    ...given,
    test: test?.name,
    seed: seed || undefined,
  }).flatMap(([option, value]) => flagsFor(option, command.options[option], value));
  const target =
    output && command.writes.includes('output') ? ['-o', output.name ?? output.location] : [];
  return [
    'evenkeel',
    command.name,
    ...paths.map((path) => (/^-./.test(path) ? `./${path}` : path)),
    ...target,
    ...flags,
  ]
    .map(shellWord)
    .join(' ');
}
