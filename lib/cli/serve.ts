// The process that the Python package keeps warm. It reads a request on each line, and answers each with
// lines of progress and then a result or a failure. The end of its input stops it.
// The two ship together, so the lines have no version.

import { rm } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { inspect } from 'node:util';
import { findChanges } from '../api/changes.js';
import type { TableSummary } from '../commands/summary.js';
import { toFailure } from '../errors.js';
import { evaluate, resampleFile, shrink } from '../library.js';
import { SIZING_OPTIONS } from '../runtime/run-options.js';
import type { JobControls } from '../runtime/runner.js';
import { WarmThreads } from '../runtime/thread-pool.js';
import { renderResult } from './render.js';

interface Request {
  /** `table` is for one that the client holds. Its `input` is a file of blocks with these `ends`. */
  command: 'resample' | 'shrink' | 'evaluate' | 'table';
  input: string;
  output: string;
  ends: number[];
  options: Record<string, unknown>;
  cwd: string;
  /** Removed if the client goes away in mid-request. */
  folder: string;
}

const threads = new WarmThreads();

/** A size may come as text, such as 64M. */
function withSizesRead(options: Request['options']): object {
  const sizes = (['blockSize', 'taskMemory'] as const).flatMap((name) => {
    const size = options[name];
    return typeof size === 'string' ? [[name, SIZING_OPTIONS[name].type.fromText(size)]] : [];
  });
  return { ...options, ...Object.fromEntries(sizes) };
}

async function perform(
  { command, input, output, ends, options: given }: Request,
  controls: JobControls,
): Promise<{ summary: TableSummary }> {
  const options = withSizesRead(given);
  if (command === 'table') return findChanges({ path: input, ends }, options, controls, threads);
  const all = { ...options, ...controls };
  if (command === 'evaluate') return { summary: await evaluate(input, all) };
  return { summary: await (command === 'shrink' ? shrink : resampleFile)(input, output, all) };
}

function send(message: object): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

async function answer(request: Request, signal: AbortSignal): Promise<void> {
  try {
    process.chdir(request.cwd);
    const result = await perform(request, { signal, onProgress: (progress) => send({ progress }) });
    send({ ...result, text: renderResult(result.summary) });
  } catch (error) {
    send({ failure: { ...toFailure(error), details: inspect(error, { depth: 8 }) } });
  }
}

// The client has gone. Its input ends too, and that stops this process.
process.stdout.on('error', () => {});

const stop = new AbortController();
let [running, folder] = [Promise.resolve(), ''];
for await (const line of createInterface({ input: process.stdin })) {
  const request: Request = JSON.parse(line);

  folder = request.folder;
  running = answer(request, stop.signal);
}
stop.abort();
await running;
await threads.close();
if (folder) await rm(folder, { recursive: true, force: true });
