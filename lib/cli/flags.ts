import { Option as Flag } from 'commander';
import { DEFAULT_STACK } from '../cloud/deployment.js';
import type { Command } from '../commands/command.js';
import { FORMATS } from '../formats/registry.js';
import { flagOf, spell } from '../messages.js';
import { helpOf, type Option, type Options } from '../options/option.js';
import { BUDGET_OPTIONS, SIZING_OPTIONS, WORK_FOLDER_OPTIONS } from '../runtime/run-options.js';

/** The flags of some declared options, under a heading of --help. */
export function flagsOf(heading: string, ...groups: Options[]): Flag[] {
  return groups
    .flatMap((group) => Object.entries(group))
    .filter(([, { noFlag }]) => !noFlag)
    .flatMap(([name, option]) => flagsFor(name, option))
    .map((flag) => flag.helpGroup(heading));
}

function flagsFor(name: string, option: Option): Flag[] {
  const { type, short, negatedHelp } = option;
  const long = flagOf(name);
  const names = short ? `-${short}, ${long}` : long;
  if (type.argument)
    return [
      new Flag(`${names} <${type.argument}>`, spell(helpOf(option))).argParser(type.fromText),
    ];
  const negation = negatedHelp ? [new Flag(`--no-${long.slice(2)}`, spell(negatedHelp))] : [];
  return [new Flag(names, spell(helpOf(option))), ...negation];
}

// The rest control the command itself, and are not job options.

const EXTENSIONS = FORMATS.map((format) => `.${format.extensions[0]}`).join(', ');
const OUTPUT_HELP = `where to write; the extension picks the format (${EXTENSIONS}, .xlsx), and .gz compresses text; FOLDER/ takes parts, and - is standard output`;

/** All the flags of a command, in the order of --help. Its first group also gets --output and --dry-run. */
export function commandFlags({
  groups,
  writes,
  outputHelp = OUTPUT_HELP,
  hasDryRun,
}: Command): Flag[] {
  const { unlisted, ...listed } = groups;
  const [first, ...others] = Object.entries(listed).map(([heading, options]) =>
    flagsOf(`${heading}:`, options),
  );
  const heading = `${Object.keys(listed)[0]}:`;
  const output = new Flag('-o, --output <file>', outputHelp).makeOptionMandatory();
  const dryRun = new Flag(
    '--dry-run',
    'write nothing; estimate the tasks, the size and the cost on AWS',
  );
  const own = [
    ...(writes.includes('output') ? [output.helpGroup(heading)] : []),
    ...first,
    ...(hasDryRun ? [dryRun.helpGroup(heading).hideHelp(Boolean(unlisted))] : []),
    ...others.flat(),
  ];
  const rest = [...flagsOf(heading, unlisted ?? {}), ...runningFlags()]
    .filter(({ long }) => !own.some((flag) => flag.long === long))
    .map((flag) => flag.hideHelp(Boolean(unlisted)));
  return [...own, ...rest];
}

function runningFlags(): Flag[] {
  return [
    new Flag('--cloud [stack]', `run on a deployed stack (default name: ${DEFAULT_STACK})`),
    ...flagsOf('Running:', BUDGET_OPTIONS, SIZING_OPTIONS, WORK_FOLDER_OPTIONS),
    new Flag('--json', 'print the summary as JSON'),
    new Flag('-q, --quiet', 'show no progress'),
  ].map((flag) => flag.helpGroup('Running:'));
}

export function stackFlags(): Flag[] {
  return [
    new Flag('--cloud [stack]', `the stack that has the job (default: ${DEFAULT_STACK})`),
    new Flag('--json', 'print JSON'),
  ];
}
