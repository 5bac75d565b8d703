import { flagOf } from '../options/schemas.js';
import type { FileInput } from '../stages/open/input.js';
import type { Job } from './job.js';

function shellWord(text: string): string {
  return /^[\w./:=+,@%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function flagsFor(name: string, value: unknown): string[] {
  const flag = flagOf(name);
  if (name === 'target')
    return (value as [string, number][]).flatMap(([label, count]) => [flag, `${label}=${count}`]);
  if (typeof value === 'boolean') return value ? [flag] : name === 'header' ? ['--no-header'] : [];
  if (value === undefined) return [];
  // Joined, so that a name that starts with a dash is not taken for a flag.
  return String(value).startsWith('-')
    ? [`${flag}=${value}`]
    : [flag, value === '\t' ? 'tab' : String(value)];
}

/** The command that gives a job's result again, quoted for a POSIX shell. */
export function commandFor({ command, input, output, test, settings }: Job): string {
  const { read, given, seed } = settings;
  const { name } = input as FileInput;
  const flags = Object.entries({ ...read, ...given, test: test?.name, seed }).flatMap(
    ([option, value]) => flagsFor(option, value),
  );
  const target = output ? ['-o', output.name ?? output.location] : [];
  return ['evenkeel', command, name.startsWith('-') ? `./${name}` : name, ...target, ...flags]
    .map(shellWord)
    .join(' ');
}
