import { createRequire } from 'node:module';
import { Command, type Option } from 'commander';
import {
  type PreparedJob,
  prepareEvaluate,
  prepareInspect,
  preparePredict,
  prepareResample,
} from '../api/files.js';
import type { Inspection, TableSummary } from '../commands/summary.js';
import { METHODS } from '../methods/index.js';
import type { JobControls } from '../runtime/runner.js';
import { runLocally } from '../runtime/workspace.js';
import { printable } from '../wording.js';
import { dryRun, renderDryRun } from './dry-run.js';
import * as flags from './flags.js';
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
  Object.entries(METHODS).map(([name, { about }]) => [name, about]),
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
    flags.output(),
    flags.extras(),
    flags.chain(),
    flags.method(),
    flags.reading(),
    flags.types(),
    flags.running(),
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
    flags.reading(),
    flags.types(),
    flags.running(),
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
    flags.comparison(),
    flags.method(),
    flags.reading(),
    flags.types(),
    flags.running(),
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
    flags.output(),
    flags.reading(),
    flags.running(),
  ).action(async (model: string, input: string, { output, json, quiet, cloud, ...options }) =>
    showJob(
      { json, quiet, cloud },
      await preparePredict(model, input, output, options),
      renderPrediction,
    ),
  );

  command('status <job>', "show a cloud job's progress or result", flags.stack()).action(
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
    flags.stack(),
  ).action((job: string, commandFlags: CommandFlags) =>
    show(
      commandFlags,
      async (controls) => (await cloudCommands()).resumeJob(commandFlags.cloud, job, controls),
      renderResult,
    ),
  );

  return program;
}
