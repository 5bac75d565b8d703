import { createRequire } from 'node:module';
import { type Option as Flag, Command as Program } from 'commander';
import { prepareJob } from '../api/files.js';
import type { Command } from '../commands/command.js';
import { COMMANDS } from '../commands/registry.js';
import { spell } from '../messages.js';
import { METHODS } from '../methods/registry.js';
import { checkOptions } from '../options/check.js';
import { type Options, withDefaults } from '../options/option.js';
import { wholeNumber } from '../options/types.js';
import { dryRun, renderDryRun } from './dry-run.js';
import { commandFlags, flagsOf, stackFlags } from './flags.js';
import { PIPE, withPipes } from './pipes.js';
import { layOut, renderJobs, renderResult, renderStatus } from './render.js';
import { type CommandFlags, cloudCommands, show, showJob } from './show.js';

const METHOD_HELP = `\nMethods:\n${layOut([
  { rows: [...METHODS.values()].map(({ name, about }) => [name, spell(about)]), alignment: 'll' },
])}`;

const LISTING_OPTIONS = {
  limit: { type: wholeNumber(1, 1000), default: 20, help: 'jobs to list' },
} satisfies Options;

export function createProgram(signal: AbortSignal): Program {
  const program = new Program('evenkeel')
    .description('Rebalances a table in which the class that matters is rare.')
    .version(createRequire(import.meta.url)('evenkeel/package.json').version)
    // So that --version after a command is that of nearmiss.
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText(
      'after',
      examples(
        'shrink clicks/ --label clicked -o small.parquet',
        'inspect data.csv',
        'resample data.csv --label fraud -o balanced.csv',
      ),
    );
  for (const command of COMMANDS.values()) addJobCommand(program, command, signal);
  addCloudJobCommands(program, signal);
  return program;
}

function addJobCommand(program: Program, command: Command, signal: AbortSignal): void {
  const usage = command.arguments.map((role) => (role === 'input' ? '<input...>' : `<${role}>`));
  const added = addCommand(
    program,
    [command.name, ...usage].join(' '),
    command.about,
    commandFlags(command),
  );
  if ('Method' in command.groups) added.addHelpText('after', METHOD_HELP);
  if (command.moreHelp) added.addHelpText('after', `\n${command.moreHelp}`);
  if (command.examples) added.addHelpText('after', examples(...command.examples));
  added.action(() => {
    const paths = Object.fromEntries(
      command.arguments.map((role, at) => [role, added.processedArgs[at]]),
    );
    const { output, json, quiet, cloud, dryRun: dry, ...options } = added.opts();
    return withPipes(signal, paths.input, output, async (input, to, named) => {
      const job = named(await prepareJob(command, { ...paths, input, output: to }, options));
      if (!dry) return showJob(signal, { json, quiet, cloud, piped: output === PIPE }, job);
      const connection = cloud && (await (await cloudCommands()).connect(cloud));
      return show(
        signal,
        { json, quiet },
        (controls) => dryRun(job, connection?.deployment, controls),
        renderDryRun,
      );
    });
  });
}

function addCloudJobCommands(program: Program, signal: AbortSignal): void {
  addCommand(program, 'jobs', "list a stack's latest jobs", [
    ...stackFlags(),
    ...flagsOf('Other options:', LISTING_OPTIONS),
  ]).action(({ limit, ...flags }) => {
    const most = withDefaults(
      LISTING_OPTIONS,
      checkOptions(LISTING_OPTIONS, limit === undefined ? {} : { limit }),
    ).limit;
    return show(
      signal,
      flags,
      async () => (await cloudCommands()).jobsOf(flags.cloud, most),
      renderJobs,
    );
  });
  addCommand(
    program,
    'cancel <job>',
    'end a cloud job for good, without an output',
    stackFlags(),
  ).action((job: string, flags: CommandFlags) =>
    show(
      signal,
      flags,
      async () => (await cloudCommands()).cancelJob(flags.cloud, job, signal),
      renderStatus,
    ),
  );
  addCommand(program, 'status <job>', "show a cloud job's progress or result", stackFlags()).action(
    (job: string, flags: CommandFlags) =>
      show(
        signal,
        flags,
        async () => (await cloudCommands()).statusOf(flags.cloud, job),
        renderStatus,
      ),
  );
  addCommand(
    program,
    'resume <job>',
    'take up a failed or stopped cloud job from its finished tasks',
    stackFlags(),
  ).action((job: string, flags: CommandFlags) =>
    show(
      signal,
      flags,
      async (controls) => (await cloudCommands()).resumeJob(flags.cloud, job, controls),
      renderResult,
    ),
  );
}

function addCommand(program: Program, usage: string, about: string, flags: Flag[]): Program {
  const command = program.command(usage).description(about);
  for (const flag of flags) command.addOption(flag);
  // It concerns how main.ts shows a failure, so no action gets it.
  command
    .option('--debug', 'after a failure, show its causes and their stacks')
    .hook('preAction', () => {
      program.setOptionValue('debug', command.opts().debug);
      delete command.opts().debug;
    });
  return command;
}

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  evenkeel ${line}`).join('\n')}`;
}
