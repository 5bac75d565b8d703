import type { Planner } from '../engine/planner.js';
import type { CheckedOptions, MergedOptions, Options } from '../options/option.js';
import type { Job } from './job.js';
import type { Paragraph } from './paragraphs.js';
import type { Settings } from './settings/settings.js';
import type { Outcome, TableSummary } from './summary.js';

/** What the command line, the library, job files and Python know of a command. */
export interface Command<
  Declared extends Options = Options,
  Result extends TableSummary = TableSummary,
> {
  name: string;
  /** One line, for --help. */
  about: string;
  /** Each without the word evenkeel. */
  examples?: string[];
  /** The paths that follow its name. */
  arguments: readonly ['input'] | readonly ['model', 'input'];
  /** Its options, by heading of --help. The group `unlisted` is left out there, and so are the flags for running. */
  groups: Record<string, Options>;
  /** The options of all groups. Where two declare a name, the later counts. */
  options: Declared;
  /** A paragraph of --help, after the options. */
  moreHelp?: string;
  /** The options that name a further file to read. */
  reads?: readonly 'test'[];
  /** The files that it can write. `output` is a table and is required, and the others are options. */
  writes: readonly ('output' | 'model' | 'report')[];
  /** The help of --output, in place of the general one. */
  outputHelp?: string;
  /** Whether it takes --dry-run. Its plan must then be one that resamples. */
  hasDryRun?: boolean;
  /** Refuses options that conflict, and fills in the defaults. */
  settings(checked: CheckedOptions<Declared>): Settings;
  /** The order of its stages. Only `advance` runs it. */
  plan(planner: Planner, job: Job, command: Command): Promise<Outcome<Result>>;
  /** The result, as a terminal shows it. */
  show(summary: Result): Paragraph[];
}

export type OptionsOf<Groups> = MergedOptions<Groups[keyof Groups]>;

/** Keeps the exact types of its parts, from which those of the library and of job files derive. */
export function defineCommand<
  const Name extends string,
  const Arguments extends Command['arguments'],
  const Writes extends Command['writes'],
  Groups extends Command['groups'],
  Result extends TableSummary,
>(
  definition: Omit<Command<NoInfer<OptionsOf<Groups>>, Result>, 'options'> & {
    name: Name;
    arguments: Arguments;
    writes: Writes;
    groups: Groups;
  },
): Command<OptionsOf<Groups>, Result> & { name: Name; arguments: Arguments; writes: Writes } {
  return { ...definition, options: Object.assign({}, ...Object.values(definition.groups)) };
}
