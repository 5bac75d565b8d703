// The library is compiled file by file. The command and the worker are bundled, because loading
// hundreds of modules in each thread would be a good part of a small job's time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, readdir, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';
import { writePlanId } from './plan-id.mjs';

await rm('dist', { recursive: true, force: true });
await buildKernels();
await writePlanId();

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
// The bundles do not need its output, so they are made meanwhile.
const compiled = once(
  spawn(process.execPath, [join(typescript, 'bin/tsc')], { stdio: 'inherit' }),
  'exit',
);

const common = { bundle: true, platform: 'node', logLevel: 'warning' };
await build({
  ...common,
  entryPoints: { cli: 'lib/cli/main.ts', worker: 'lib/runtime/worker.ts' },
  outdir: 'dist',
  format: 'esm',
  target: 'node20',
  // What is imported lazily, such as the AWS SDK, stays out of a local run.
  splitting: true,
  // Each thread parses all this. A comment beyond ASCII would also double the source's size in memory.
  minifyWhitespace: true,
  legalComments: 'external',
  lineLimit: 200,
  chunkNames: 'chunks/[name]-[hash]',
  external: [
    'tinypool',
    'commander',
    '@aws-sdk/*',
    'avsc',
    'chardet',
    'iconv-lite',
    'yauzl',
    'picomatch',
    'htmlparser2',
    'write-excel-file/*',
    'unbzip2-stream/*',
    '@toondepauw/node-zstd',
    '@observablehq/plot',
    'linkedom',
  ],
});

// A function's bundle holds everything, the kernels and the SDK too, so deploying needs no Docker.
const functions = (await readdir('functions')).map((file) => basename(file, '.ts'));
await build({
  ...common,
  entryPoints: functions.map((name) => `functions/${name}.ts`),
  outdir: 'dist/bundles',
  entryNames: '[name]/index',
  format: 'cjs',
  target: 'node20',
  // Native code for this machine stays out: Lambda's Node has zstd, and linkedom needs no canvas.
  external: ['canvas', '@toondepauw/node-zstd'],
  mainFields: ['module', 'main'],
});
for (const name of functions)
  await writeFile(`dist/bundles/${name}/package.json`, '{ "type": "commonjs" }\n');
await chmod('dist/cli.js', 0o755);
const [status] = await compiled;
process.exitCode = status ?? 1;
