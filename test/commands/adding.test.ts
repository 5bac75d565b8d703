import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { extendedCopy } from '../support/extended-copy.js';

const COMMAND = `
import { wholeNumber } from '../options/types.js';
import { defineCommand } from './command.js';
import { FORCE_OPTIONS, REPORT_OPTIONS } from './file-options.js';
import { resample } from './resample/index.js';
import { READING_OPTIONS } from './settings/settings.js';

export const thin = defineCommand({
  name: 'thin',
  about: 'keep a few common rows for each rare one',
  arguments: ['input'],
  groups: {
    Output: { ...FORCE_OPTIONS, ...REPORT_OPTIONS },
    Size: { per: { type: wholeNumber(1), default: 1, help: 'common rows for each rare one' } },
    Reading: READING_OPTIONS,
  },
  writes: ['output', 'report'],
  hasDryRun: true,
  settings: ({ per, ...others }) => ({
    ...resample.settings({ ...others, method: 'rus', ratio: 1 / (per ?? 1) }),
    given: { per },
  }),
  plan: resample.plan,
  show: ({ classes }) => [\`Thinned to \${classes[0].after}.\`],
});
`;
const LINE = "export { thin } from './thin.js';";
const INPUT = 'x,class\n1,a\n2,a\n3,b\n4,a\n5,a\n';
const PROGRAM = `
import type { JobFileOptions } from './lib/cloud/intake/job-file.js';
export const good: JobFileOptions = { command: 'thin', per: 2 };
// @ts-expect-error
export const badValue: JobFileOptions = { command: 'thin', per: 'two' };
// @ts-expect-error
export const badCommand: JobFileOptions = { command: 'predict' };
`;

async function served(copy, request) {
  const server = spawn(process.execPath, ['dist/serve.js'], copy.options);
  server.stdin.write(`${JSON.stringify({ cwd: copy.path(''), ...request })}\n`);
  try {
    for await (const line of createInterface({ input: server.stdout }))
      if (!('progress' in JSON.parse(line))) return JSON.parse(line);
  } finally {
    server.stdin.end();
    await once(server, 'exit');
  }
}

test('a command takes one file and one line', async () => {
  const files = { 'lib/commands/thin.ts': COMMAND, 'in.csv': INPUT, 'program.ts': PROGRAM };
  const copy = await extendedCopy(files, 'lib/commands/all.ts', LINE);
  const run = (flags) => copy.run('thin', 'in.csv', '-o', 'out.csv', ...flags.split(' '));

  expect((await copy.run('--help')).stdout).toMatch(/thin \[options\] <input...> +keep a few/);
  expect((await run('--help')).stdout).toMatch(/Size:\n +--per <n> +common rows/);
  expect((await run('--per 0')).stderr).toMatch(/--per must be a whole number/);
  expect((await run('--per 2 --dry-run')).stdout).toMatch(/a +4 +2\n/);
  expect((await run('--per 2 --report report.html')).stdout).toBe('Thinned to 2.\n');
  expect(String(copy.read('report.html')).replace(/<\/?span>/g, '')).toContain(
    'evenkeel thin in.csv -o out.csv --per 2<',
  );
  const thinned = String(copy.read('out.csv'));

  expect(
    await copy.script(`
      const aws = new SimulatedAws();
      aws.upload('input/evenkeel.json', JSON.stringify({ command: 'thin', per: 2 }));
      await aws.drop('input/in.csv', ${JSON.stringify(INPUT)});
      console.log(JSON.stringify(aws.text('output/in.csv')));
    `),
  ).toBe(thinned);

  expect(
    await served(copy, { command: 'thin', input: 'in.csv', output: 'b.csv', options: { per: 2 } }),
  ).toMatchObject({ text: 'Thinned to 2.', summary: { command: 'thin' } });
  expect(String(copy.read('b.csv'))).toBe(thinned);
  expect(await copy.typeErrorsIn('program.ts')).toBe('');
});
