import { createRequire } from 'node:module';
import { Command, type Option as Flag } from 'commander';
import { prepareEvaluate, prepareInspect, preparePredict, prepareResample } from '../api/files.js';
import {
  MODEL_OPTIONS,
  parseResampleOptions,
  parseShrinkOptions,
  REPORT_OPTIONS,
  TEST_FILE_OPTIONS,
} from '../api/options.js';
import { COMPARISON_OPTIONS, TRIAL_OPTIONS } from '../commands/evaluate/index.js';
import { CHAIN_OPTIONS, ROW_OPTIONS } from '../commands/resample/index.js';
import { READING_OPTIONS, SAMPLING_OPTIONS } from '../commands/settings/settings.js';
import { SHRINK_OPTIONS, SIZE_OPTIONS } from '../commands/shrink.js';
import { FORMAT_OPTIONS } from '../formats/options.js';
import { METHODS } from '../methods/registry.js';
import { checkOptions } from '../options/check.js';
import { type Options, withDefaults } from '../options/option.js';
import { wholeNumber } from '../options/types.js';
import { FORCE_OPTIONS } from '../runtime/run-options.js';
import { LABEL_OPTIONS } from '../table/column-names.js';
import { dryRun, renderDryRun } from './dry-run.js';
import { dryRunFlag, flagsOf, outputFlag, runningFlags, stackFlags } from './flags.js';
import { PIPE, withPipes } from './pipes.js';
import { columnsOf, renderJobs, renderResult, renderStatus } from './render.js';
import { type CommandFlags, cloudCommands, show, showJob } from './show.js';

const METHOD_HELP = `\nMethods:\n${columnsOf(
  [...METHODS.values()].map(({ name, about }) => [name, about]),
  'll',
)}`;

const LISTING_OPTIONS = {
  limit: { type: wholeNumber(1, 1000), default: 20, help: 'jobs to list' },
} satisfies Options;

export function createProgram(signal: AbortSignal): Command {
  const program = new Command('evenkeel')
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
  for (const add of [
    addShrink,
    addResample,
    addInspect,
    addEvaluate,
    addPredict,
    addCloudJobCommands,
  ])
    add(program, signal);
  return program;
}

function addShrink(program: Command, signal: AbortSignal): void {
  const { label, weightColumn, ignore } = READING_OPTIONS;
  const brief = [
    outputFlag('where to write, such as small.parquet'),
    ...flagsOf('Output:', {
      label: { type: label.type, help: 'the column of classes' },
      ...SIZE_OPTIONS,
      weightColumn,
      ignore: { ...ignore, help: 'columns that your model will not use' },
      ...REPORT_OPTIONS,
      ...FORCE_OPTIONS,
    }),
  ].map((flag) => flag.helpGroup('Options:'));
  const rest = [
    dryRunFlag(),
    ...flagsOf('Reading:', SHRINK_OPTIONS, READING_OPTIONS),
    ...runningFlags(),
  ]
    .filter(({ long }) => !brief.some((flag) => flag.long === long))
    .map((flag) => flag.hideHelp());
  addCommand(
    program,
    'shrink <input...>',
    'keep the few rows from which boosted trees learn the same model',
    [...brief, ...rest],
  )
    .addHelpText(
      'after',
      "\nIt also takes resample's --group, --strata, --strata-floor, --key, --scores,\n--only, --provenance and --shuffle, and its flags for reading and running, such\nas --seed, --dry-run, --cloud and --json.",
    )
    .addHelpText('after', examples('shrink s3://logs/clicks/ --label clicked -o small.parquet'))
    .action(resampleAction(signal, parseShrinkOptions));
}

function addResample(program: Command, signal: AbortSignal): void {
  addCommand(
    program,
    'resample <input...>',
    'write a balanced copy of a table; paths may be s3:// URLs',
    [
      outputFlag(),
      ...flagsOf('Output:', FORCE_OPTIONS, ROW_OPTIONS, MODEL_OPTIONS, REPORT_OPTIONS),
      dryRunFlag(),
      ...flagsOf('Method:', CHAIN_OPTIONS, SAMPLING_OPTIONS),
      ...flagsOf('Reading:', READING_OPTIONS),
      ...runningFlags(),
    ],
  )
    .addHelpText('after', METHOD_HELP)
    .addHelpText(
      'after',
      examples(
        'resample data.csv --label fraud -o balanced.csv',
        'resample data.csv --method rus --ratio 0.5 -o smaller.csv',
        'resample s3://bucket/big.csv -o s3://bucket/output/big.csv --cloud',
      ),
    )
    .action(resampleAction(signal, parseResampleOptions));
}

function resampleAction(
  signal: AbortSignal,
  parse: typeof parseResampleOptions,
): Parameters<Command['action']>[0] {
  return (inputs: string[], { output, json, quiet, cloud, dryRun: dry, ...options }) =>
    withPipes(signal, inputs, output, async (from, to, named) => {
      const job = named(await prepareResample(from, to, options, parse));
      if (!dry) return showJob(signal, { json, quiet, cloud, piped: output === PIPE }, job);
      const connection = cloud && (await (await cloudCommands()).connect(cloud));
      return show(
        signal,
        { json, quiet },
        (controls) => dryRun(job, connection?.deployment, controls),
        renderDryRun,
      );
    });
}

function addInspect(program: Command, signal: AbortSignal): void {
  addCommand(
    program,
    'inspect <input...>',
    'show how a table is read: dialect, columns, types and classes',
    [...flagsOf('Reading:', READING_OPTIONS), ...runningFlags()],
  ).action((inputs: string[], { json, quiet, cloud, ...options }) =>
    withPipes(signal, inputs, undefined, async (from, _, named) =>
      showJob(signal, { json, quiet, cloud }, named(await prepareInspect(from, options))),
    ),
  );
}

function addEvaluate(program: Command, signal: AbortSignal): void {
  addCommand(
    program,
    'evaluate <input...>',
    'compare methods by cross-validation, and say whether resampling helps',
    [
      ...flagsOf(
        'Comparison:',
        COMPARISON_OPTIONS,
        TEST_FILE_OPTIONS,
        REPORT_OPTIONS,
        FORCE_OPTIONS,
      ),
      ...flagsOf('Method:', TRIAL_OPTIONS),
      ...flagsOf('Reading:', READING_OPTIONS),
      ...runningFlags(),
    ],
  )
    .addHelpText('after', METHOD_HELP)
    .addHelpText(
      'after',
      examples('evaluate data.csv --methods rus,smote,eus-global --report report.html'),
    )
    .action((inputs: string[], { json, quiet, cloud, ...options }) =>
      withPipes(signal, inputs, undefined, async (from, _, named) =>
        showJob(signal, { json, quiet, cloud }, named(await prepareEvaluate(from, options))),
      ),
    );
}

function addPredict(program: Command, signal: AbortSignal): void {
  addCommand(
    program,
    'predict <model> <input...>',
    'classify a table with a saved ensemble; adds _prediction and _vote',
    [
      outputFlag(),
      ...flagsOf('Output:', FORCE_OPTIONS),
      ...flagsOf('Reading:', LABEL_OPTIONS, FORMAT_OPTIONS),
      ...runningFlags(),
    ],
  ).action((model: string, inputs: string[], { output, json, quiet, cloud, ...options }) =>
    withPipes(signal, inputs, output, async (from, to, named) =>
      showJob(
        signal,
        { json, quiet, cloud, piped: output === PIPE },
        named(await preparePredict(model, from, to, options)),
      ),
    ),
  );
}

function addCloudJobCommands(program: Command, signal: AbortSignal): void {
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

function addCommand(program: Command, usage: string, about: string, flags: Flag[]): Command {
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
