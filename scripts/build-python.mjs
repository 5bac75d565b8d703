// Fills the Python package with what is made from the TypeScript: the engine, and the options and errors.
// Of the development packages it needs only AssemblyScript and esbuild.
import { cp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';
import { writePlanId } from './plan-id.mjs';

const PACKAGE = 'python/src/evenkeel';
const ENGINE = `${PACKAGE}/_node`;

await buildKernels();
await writePlanId();
await rm(ENGINE, { recursive: true, force: true });
await build({
  entryPoints: {
    cli: 'lib/cli/main.ts',
    serve: 'lib/cli/serve.ts',
    worker: 'lib/runtime/worker.ts',
  },
  outdir: ENGINE,
  bundle: true,
  splitting: true,
  platform: 'node',
  format: 'esm',
  target: 'node22',
  minifyWhitespace: true,
  legalComments: 'external',
  lineLimit: 200,
  mainFields: ['module', 'main'],
  logLevel: 'warning',
  // With no native code, one wheel serves every platform. The Node that it depends on has zstd.
  external: ['tinypool', 'canvas', '@toondepauw/node-zstd'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
// It finds files of its own at run time, so it cannot be bundled.
await cp('node_modules/tinypool', `${ENGINE}/node_modules/tinypool`, { recursive: true });
const { name, version } = createRequire(import.meta.url)('../package.json');
const manifest = {
  name,
  version,
  type: 'module',
  exports: { './package.json': './package.json' },
  imports: { '#worker': './worker.js' },
};
await writeFile(`${ENGINE}/package.json`, JSON.stringify(manifest));
const declarations = resolve('node_modules/.cache/python-declarations.mjs');
await build({
  entryPoints: ['scripts/python-declarations.mjs'],
  outfile: declarations,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  logLevel: 'warning',
});
const { pythonDeclarations } = await import(pathToFileURL(declarations).href);
for (const [file, text] of Object.entries(pythonDeclarations()))
  await writeFile(`${PACKAGE}/${file}`, text);
