// The process that the Python package keeps warm. It reads a request on each line, and answers each with
// lines of progress and then a result or a failure. The end of its input stops it.
// The two ship together, so the lines have no version.

import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { inspect } from 'node:util';
import { type BlockFile, findChanges, TABLE_NAME } from '../api/changes.js';
import { type Paths, parseOptions, prepareJob } from '../api/files.js';
import { type Needs, needsOf } from '../api/needed-columns.js';
import { runForTraining } from '../api/sample.js';
import { commandNamed } from '../commands/registry.js';
import { resample } from '../commands/resample/index.js';
import type { TableSummary } from '../commands/summary.js';
import { toFailure } from '../errors.js';
import { say } from '../messages.js';
import { invalidOption } from '../options/option.js';
import { SIZING_OPTIONS } from '../runtime/run-options.js';
import type { JobControls, Progress } from '../runtime/runner.js';
import { WarmThreads } from '../runtime/thread-pool.js';
import { runLocally } from '../runtime/workspace.js';
import {
  type Caller,
  failureInPython,
  resultInPython,
  warningsInPython,
} from './python-wording.js';
import { cloudCommands } from './show.js';

interface Request extends Paths {
  /**
   * A command's name, or one of three more. For a table that the client holds, `needs` asks which of its
   * `names` to send, and `table` sends a `file`. `shrink-for-training` is `shrink`, and tells how to train, as `load` does.
   */
  command: string;
  names: string[];
  file: BlockFile;
  options: Record<string, unknown>;
  caller?: Caller;
  cwd: string;
  /** Removed if the client goes away in mid-request. */
  folder: string;
}

const QUIET_MILLISECONDS = 500;

const threads = new WarmThreads();

/** A size may come as text, such as 64M. */
function withSizesRead(options: Request['options']): Request['options'] {
  const sizes = (['blockSize', 'taskMemory'] as const).flatMap((name) => {
    const size = options[name];
    return typeof size === 'string' ? [[name, SIZING_OPTIONS[name].type.fromText(size)]] : [];
  });
  return { ...options, ...Object.fromEntries(sizes) };
}

async function perform(
  { command, input, output, model, names, file, options: given, caller = {} }: Request,
  controls: JobControls,
): Promise<Needs | { summary: TableSummary }> {
  const options = withSizesRead(given);
  if (command === 'needs') return needsOf(names, parseOptions(resample, options).settings);
  if (command === 'table') return findChanges(file, options, controls, threads);
  const { cloud, ...rest } = options as { cloud?: string | true };
  const name = command === 'shrink-for-training' ? 'shrink' : command;
  const withChanges = name !== command || name === 'load' || undefined;
  const paths = { input, output, model };
  const { request, run } = await prepareJob(commandNamed(name), paths, rest);
  if (withChanges && request.settings.incremental)
    throw invalidOption(
      say`{incremental} needs a folder to keep up to date. Use shrink_file, and then load.`,
    );
  const named = caller.copied ? { ...request.input, name: TABLE_NAME } : request.input;
  const job = {
    request: { ...request, input: named, withChanges, inArrays: caller.inArrays },
    run,
  };
  if (!cloud)
    return withChanges
      ? runForTraining(job, output as string, controls)
      : { summary: await runLocally(job.request, run, controls) };
  const { connect, runForTrainingRemotely, runOnStack } = await cloudCommands();
  return withChanges
    ? runForTrainingRemotely(await connect(cloud), job, output as string, controls)
    : { summary: await runOnStack(cloud, job, controls) };
}

function send(message: object): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

/** Each line wakes the client, which a call of some milliseconds would feel. */
function progressSender({ command }: Request): (progress: Progress) => void {
  const from = command === 'table' ? performance.now() + QUIET_MILLISECONDS : 0;
  return (progress) => {
    if (performance.now() >= from) send({ progress });
  };
}

async function answer(request: Request, signal: AbortSignal): Promise<object> {
  const { caller = {} } = request;
  try {
    process.chdir(request.cwd);
    const result = await perform(request, { signal, onProgress: progressSender(request) });
    if (!('summary' in result)) return result;
    return {
      ...result,
      ...(await resultInPython(result.summary, caller)),
      warnings: warningsInPython(result.summary, caller),
      residentBytes: process.memoryUsage.rss(),
    };
  } catch (error) {
    const failure = toFailure(error);
    const message = failureInPython(failure, caller);
    return { failure: { code: failure.code, message, details: inspect(error, { depth: 8 }) } };
  } finally {
    // Windows cannot remove or rename a folder that a process is in.
    process.chdir(dirname(process.execPath));
  }
}

// On Windows, Ctrl-C reaches every process of a console. The client decides whether it stops a job.
for (const signal of ['SIGINT', 'SIGBREAK']) process.on(signal, () => {});

// The client has gone. Its input ends too, and that stops this process.
process.stdout.on('error', () => {});

const stop = new AbortController();
let [running, folder] = [Promise.resolve(), ''];
for await (const line of createInterface({ input: process.stdin })) {
  const request: Request = JSON.parse(line);

  folder = request.folder;
  running = answer(request, stop.signal).then(send);
}
stop.abort();
await running;
await threads.close();
if (folder) await rm(folder, { recursive: true, force: true });
