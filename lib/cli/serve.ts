// The process that the Python package keeps warm. It reads a request on each line, and answers each with
// lines of progress and then a result or a failure. The end of its input stops it.
// The two ship together, so the lines have no version.

import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { inspect } from 'node:util';
import { tableFromIPC, tableToIPC } from 'apache-arrow';
import { parseResampleOptions } from '../api/options.js';
import { MOST_INLINE_BYTES } from '../api/tables.js';
import type { TableSummary } from '../commands/summary.js';
import { toFailure } from '../errors.js';
import { evaluate, resample, resampleFile } from '../library.js';
import { methodNamed } from '../methods/registry.js';
import type { JobControls, Progress } from '../runtime/runner.js';
import { renderResult } from './render.js';

interface Request {
  /** `table` is a resampling between two Arrow files in a folder of the client's.  */
  command: 'resample' | 'evaluate' | 'table';
  input: string;
  output: string;
  options: object;
  cwd: string;
  /** Removed if the client goes away in mid-request. */
  folder: string;
}

const COMMANDS = {
  resample: ({ input, output, options }: Request) => resampleFile(input, output, options),
  evaluate: ({ input, options }: Request) => evaluate(input, options),
  table: resampleArrow,
};

/** Starting threads would be most of a small job's time. Evolution needs them anyway, since only they can be stopped. */
async function resampleArrow({ input, output, options }: Request): Promise<TableSummary> {
  const { signal, onProgress, ...given } = options as JobControls;
  const evolves = parseResampleOptions(given).settings.steps.some(
    ({ method }) => 'evaluations' in methodNamed(method).options,
  );
  if (evolves || (await stat(input)).size > MOST_INLINE_BYTES)
    return resampleFile(input, output, options);
  const { data, summary } = await resample(tableFromIPC(await readFile(input)), options);
  await writeFile(output, tableToIPC(data));
  return summary;
}

function send(message: object): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

async function answer(request: Request, signal: AbortSignal): Promise<void> {
  try {
    process.chdir(request.cwd);
    const options = {
      ...request.options,
      signal,
      onProgress: (progress: Progress) => send({ progress }),
    };
    const summary = await COMMANDS[request.command]({ ...request, options });
    send({ summary, text: renderResult(summary) });
  } catch (error) {
    send({ failure: { ...toFailure(error), details: inspect(error, { depth: 8 }) } });
  }
}

// The client has gone, which the end of its requests shows too.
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
if (folder) await rm(folder, { recursive: true, force: true });
