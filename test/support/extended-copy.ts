import { appendFileSync, cpSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { sandbox, start } from './cli.js';

const COPIED = ['lib', 'cdk', 'statemachines', 'package.json', 'test/support'];
const ENTRIES = {
  cli: 'lib/cli/main.ts',
  serve: 'lib/cli/serve.ts',
  worker: 'lib/runtime/worker.ts',
  library: 'lib/index.ts',
  aws: 'test/support/simulated-aws.ts',
};

/** A built copy of the source, with some new files and one more line in a table. */
export async function extendedCopy(files, table, line) {
  const box = sandbox(files);
  for (const name of COPIED) cpSync(name, box.path(name), { recursive: true });
  symlinkSync(resolve('node_modules'), box.path('node_modules'));
  appendFileSync(box.path(table), `${line}\n`);
  await build({
    absWorkingDir: box.path(''),
    entryPoints: ENTRIES,
    outdir: 'dist',
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    splitting: true,
  });
  const node = (...args) => start(process.execPath, args, box.options);
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node';
  return {
    ...box,
    run: (...args) => node('dist/cli.js', ...args),
    /** What a module prints as JSON. It can use `evenkeel` and `SimulatedAws`. */
    async script(code) {
      const imports =
        "import * as evenkeel from './dist/library.js'; import { SimulatedAws } from './dist/aws.js';";
      const { stdout, stderr } = await node('--input-type=module', '-e', imports + code);
      if (stdout === '') throw new Error(stderr);
      return JSON.parse(stdout);
    },
    typeErrorsIn: async (file) =>
      (await node('node_modules/typescript/bin/tsc', ...flags.split(' '), file)).stdout,
  };
}
