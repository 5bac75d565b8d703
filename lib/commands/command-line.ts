import { flagOf, type Option, type Options } from '../options/option.js';
import type { FileInput } from '../stages/open/input.js';
import { shellWord } from '../wording.js';
import { EVALUATE_OPTIONS } from './evaluate/index.js';
import type { Job } from './job.js';
import { RESAMPLE_OPTIONS } from './resample/index.js';
import { READING_OPTIONS } from './settings/settings.js';

const DECLARED: Options = { ...READING_OPTIONS, ...RESAMPLE_OPTIONS, ...EVALUATE_OPTIONS };

function flagsFor(name: string, value: unknown): string[] {
  if (value === undefined) return [];
  const flag = flagOf(name);
  const option: Option | undefined = DECLARED[name];
  if (typeof value === 'boolean')
    return value ? [flag] : option?.negatedHelp ? [`--no-${flag.slice(2)}`] : [];
  // Joined, so that a value that starts with a dash is not taken for a flag.
  return (option?.type.toText(value) ?? [String(value)]).flatMap((text) =>
    text.startsWith('-') ? [`${flag}=${text}`] : [flag, text],
  );
}

/** The command that gives a job's result again, quoted for a POSIX shell. */
export function commandFor({ command, input, output, test, settings }: Job): string {
  const { read, given, seed } = settings;
  const { name, given: paths = [name] } = input as FileInput;
  const flags = Object.entries({ ...read, ...given, test: test?.name, seed }).flatMap(
    ([option, value]) => flagsFor(option, value),
  );
  const target = output && command !== 'evaluate' ? ['-o', output.name ?? output.location] : [];
  return [
    'evenkeel',
    command,
    ...paths.map((path) => (/^-./.test(path) ? `./${path}` : path)),
    ...target,
    ...flags,
  ]
    .map(shellWord)
    .join(' ');
}
