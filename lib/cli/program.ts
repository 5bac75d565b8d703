import { createRequire } from 'node:module';
import { Command, type Option } from 'commander';
import {
  type PreparedJob,
  prepareEvaluate,
  prepareInspect,
  preparePredict,
  prepareResample,
} from '../api/files.js';
import { MODEL_OPTIONS, REPORT_OPTIONS, TEST_FILE_OPTIONS } from '../api/options.js';
import { COMPARISON_OPTIONS } from '../commands/evaluate-options.js';
import { ADDED_COLUMN_OPTIONS, CHAIN_OPTIONS } from '../commands/resample-options.js';
import type { Inspection, TableSummary } from '../commands/summary.js';
import { FORMAT_OPTIONS } from '../formats/options.js';
import { METHODS } from '../methods/registry.js';
import { READING_OPTIONS, SAMPLING_OPTIONS } from '../options/settings.js';
import { FORCE_OPTIONS } from '../runtime/run-options.js';
import type { JobControls } from '../runtime/runner.js';
import { runLocally } from '../runtime/workspace.js';
import { LABEL_OPTIONS } from '../table/column-names.js';
import { printable } from '../wording.js';
import { dryRun, renderDryRun } from './dry-run.js';
import { dryRunFlag, flagsOf, outputFlag, runningFlags, stackFlags } from './flags.js';
import { ProgressBar } from './progress.js';
import {
  columnsOf,
  renderEvaluation,
  renderInspection,
  renderPrediction,
  renderResult,
  renderStatus,
  renderSummary,
} from './render.js';

/** The flags that steer the command itself, and are no options of a job. */
interface CommandFlags {
  json?: boolean;
  quiet?: boolean;
  cloud?: string | true;
}

const METHOD_HELP = `\nMethods:\n${columnsOf(
  [...METHODS.values()].map(({ name, about }) => [name, about]),
  'll',
)}`;

const cloudCommands = (): Promise<typeof import('./cloud.js')> => import('./cloud.js');

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  evenkeel ${line}`).join('\n')}`;
}

export function createProgram(signal: AbortSignal): Command {
  const program = new Command('evenkeel')
    .description('Rebalances a table in which the class that matters is rare.')
    .version(createRequire(import.meta.url)('evenkeel/package.json').version)
    // So that --version after a command is that of nearmiss.
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText(
      'after',
      examples('inspect data.csv', 'resample data.csv --label fraud -o balanced.csv'),
    );

  const command = (usage: string, about: string, ...groups: Option[][]): Command =>
    groups
      .flat()
      .reduce((made, option) => made.addOption(option), program.command(usage).description(about));

  /** Runs something under a progress bar, then prints its warnings and its result. */
  async function show<T extends object>(
    { json, quiet }: CommandFlags,
    run: (controls: JobControls) => Promise<T>,
    render: (result: T) => string,
  ): Promise<void> {
    const bar = !quiet && process.stderr.isTTY ? new ProgressBar(process.stderr) : undefined;
    const result = await run({ signal, onProgress: (progress) => bar?.update(progress) }).finally(
      () => bar?.clear(),
    );
    for (const warning of (result as Partial<TableSummary>).warnings ?? [])
      process.stderr.write(`warning: ${printable(warning)}\n`);
    process.stdout.write(`${json ? JSON.stringify(result, null, 2) : render(result)}\n`);
  }

  function showJob<T extends TableSummary>(
    commandFlags: CommandFlags,
    job: PreparedJob,
    render: (summary: T) => string,
  ): Promise<void> {
    const { cloud, quiet } = commandFlags;
    const run = async (controls: JobControls): Promise<TableSummary> =>
      cloud
        ? (await cloudCommands()).runOnStack(cloud, job, controls, quiet)
        : runLocally(job.request, job.run, controls);
    return show(commandFlags, run, (summary) => render(summary as T));
  }

  command(
    'resample <input>',
    'write a balanced copy of a table; paths may be s3:// URLs',
    [outputFlag()],
    flagsOf('Output:', FORCE_OPTIONS, ADDED_COLUMN_OPTIONS, MODEL_OPTIONS, REPORT_OPTIONS),
    [dryRunFlag()],
    flagsOf('Method:', CHAIN_OPTIONS, SAMPLING_OPTIONS),
    flagsOf('Reading:', READING_OPTIONS),
    runningFlags(),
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
    .action(async (input: string, { output, json, quiet, cloud, dryRun: dry, ...options }) => {
      const job = await prepareResample(input, output, options);
      if (!dry) return showJob({ json, quiet, cloud }, job, renderSummary);
      const deployment = cloud
        ? (await (await cloudCommands()).connect(cloud)).deployment
        : undefined;
      return show({ json, quiet }, (controls) => dryRun(job, deployment, controls), renderDryRun);
    });

  command(
    'inspect <input>',
    'show how a table is read: dialect, columns, types and classes',
    flagsOf('Reading:', READING_OPTIONS),
    runningFlags(),
  ).action(async (input: string, { json, quiet, cloud, ...options }) =>
    showJob<Inspection>(
      { json, quiet, cloud },
      await prepareInspect(input, options),
      renderInspection,
    ),
  );

  command(
    'evaluate <input>',
    'compare methods by cross-validation, and say whether resampling helps',
    flagsOf('Comparison:', COMPARISON_OPTIONS, TEST_FILE_OPTIONS, REPORT_OPTIONS, FORCE_OPTIONS),
    flagsOf('Method:', SAMPLING_OPTIONS),
    flagsOf('Reading:', READING_OPTIONS),
    runningFlags(),
  )
    .addHelpText('after', METHOD_HELP)
    .addHelpText(
      'after',
      examples('evaluate data.csv --methods rus,smote,eus-global --report report.html'),
    )
    .action(async (input: string, { json, quiet, cloud, ...options }) =>
      showJob({ json, quiet, cloud }, await prepareEvaluate(input, options), renderEvaluation),
    );

  command(
    'predict <model> <input>',
    'classify a table with a saved ensemble; adds _prediction and _vote',
    [outputFlag()],
    flagsOf('Output:', FORCE_OPTIONS),
    flagsOf('Reading:', LABEL_OPTIONS, FORMAT_OPTIONS),
    runningFlags(),
  ).action(async (model: string, input: string, { output, json, quiet, cloud, ...options }) =>
    showJob(
      { json, quiet, cloud },
      await preparePredict(model, input, output, options),
      renderPrediction,
    ),
  );

  command('status <job>', "show a cloud job's progress or result", stackFlags()).action(
    (job: string, commandFlags: CommandFlags) =>
      show(
        commandFlags,
        async () => (await cloudCommands()).statusOf(commandFlags.cloud, job),
        renderStatus,
      ),
  );

  command(
    'resume <job>',
    'take up a failed or stopped cloud job from its finished tasks',
    stackFlags(),
  ).action((job: string, commandFlags: CommandFlags) =>
    show(
      commandFlags,
      async (controls) => (await cloudCommands()).resumeJob(commandFlags.cloud, job, controls),
      renderResult,
    ),
  );

  return program;
}
