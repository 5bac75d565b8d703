#!/usr/bin/env node
import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { failureLine, isInputFault, systemCode, toFailure } from '../errors.js';
import { createProgram } from './program.js';
import { tuneV8 } from './tune-v8.js';

const SIGNAL_EXITS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

tuneV8();

// The package brings its own AWS SDK, which runs on Node 20 whatever later ones need.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

const stop = new AbortController();
for (const [signal, exitCode] of Object.entries(SIGNAL_EXITS)) {
  process.on(signal, () => stop.abort(exitCode));
}
// A reader that closes the pipe early, such as `head`, is not a failure.
process.stdout.on('error', (error) => {
  if (systemCode(error) !== 'EPIPE') throw error;
});

const program = createProgram(stop.signal);

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const { code, message } = toFailure(error);
  process.stderr.write(failureLine({ code, message }));
  if (program.opts().debug) process.stderr.write(`${inspect(error, { depth: 8 })}\n`);
  if (code === 'ABORTED') return stop.signal.reason ?? 1;
  return isInputFault(code) ? 2 : 1;
}

program.parseAsync().catch((error) => {
  process.exitCode = report(error);
});
