// Compiles each AssemblyScript entry to a module that holds its WebAssembly as text, so that any
// bundler carries the kernels along.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';

const SOURCES = 'lib/kernels/assembly';
const GENERATED = 'lib/kernels/generated';
// --debug only keeps the functions' names, for profiles.
const FLAGS = [
  '--debug',
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
];

async function fingerprint() {
  const names = await readdir(SOURCES, { recursive: true });
  const sources = names.filter((name) => name.endsWith('.ts')).map((name) => `${SOURCES}/${name}`);
  const hash = createHash('sha256');
  for (const path of [fileURLToPath(import.meta.url), ...sources.sort()])
    hash.update(await readFile(path));
  return `// Generated from ${SOURCES} (${hash.digest('hex').slice(0, 16)}). Do not edit.\n`;
}

async function compile(entry) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([`${SOURCES}/${entry}`, '-o', 'kernel.wasm', ...FLAGS], {
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

export async function buildKernels() {
  // The compiler is WebAssembly too, and optimizing it takes longer than it saves.
  setFlagsFromString('--liftoff-only');
  const banner = await fingerprint();
  await mkdir(GENERATED, { recursive: true });
  for (const entry of (await readdir(SOURCES)).filter((name) => name.endsWith('.ts'))) {
    const target = `${GENERATED}/${entry}`;
    if ((await readFile(target, 'utf8').catch(() => '')).startsWith(banner)) continue;
    await writeFile(target, `${banner}export const binary: string = '${await compile(entry)}';\n`);
  }
}
