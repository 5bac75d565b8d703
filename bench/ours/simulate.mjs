// Drops a file or a folder into the tests' simulation of AWS, and prints what that counts beside the dry run's estimate.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { prepareJob } from '../../dist/lib/api/files.js';
import { dryRun } from '../../dist/lib/cli/dry-run.js';
import { commandNamed } from '../../dist/lib/commands/registry.js';

/** @type {[string, string]} */
const [path, method] = process.argv.slice(2);
const bundle = resolve('bench/data/simulation.mjs');
await build({
  stdin: {
    contents: "export * from './simulated-aws.ts'; export * from './virtual-clock.ts';",
    resolveDir: 'test/support',
  },
  outfile: bundle,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  plugins: [
    {
      name: 'built',
      setup: ({ onResolve }) =>
        onResolve({ filter: /^\.\.\/\.\.\/(lib|cdk)\// }, (source) => ({
          path: source.path.replace('../../', '../../dist/'),
          external: true,
        })),
    },
  ],
});
const { SimulatedAws, VirtualClock } = await import(pathToFileURL(bundle).href);

const shrinks = method === 'shrink';
const clock = new VirtualClock({ chargesWork: true });
const defaults = { ...(shrinks ? { command: method } : { method }), settleSeconds: 1 };
const aws = new SimulatedAws({ defaults, clock });
aws.s3.pageSize = 1000;
const key = `input/${basename(path)}`;
const isFolder = statSync(path).isDirectory();
for (const name of isFolder ? readdirSync(path) : [])
  aws.upload(`${key}/${name}`, readFileSync(join(path, name)));
const event = isFolder ? aws.upload(`${key}/_SUCCESS`, '') : aws.upload(key, readFileSync(path));
const seconds = await clock.time(() => aws.invoke('Trigger', event).then(() => aws.idle()));
if (aws.events[0].outcome !== 'succeeded') throw new Error(aws.logs.join('\n'));
const requests = aws.s3.requests.filter(({ operation }) => operation).length;

const output = 'bench/data/unwritten.parquet';
const job = await prepareJob(
  commandNamed(shrinks ? 'shrink' : 'resample'),
  { input: path, output },
  shrinks ? {} : { method },
);
const { awsEstimate: estimated } = await dryRun(job, undefined, {});
console.log(
  JSON.stringify({ estimated, counted: { seconds, requests, bytes: aws.s3.bytesMoved } }),
);
