import { readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ProgressBar } from '../../lib/cli/progress.js';
import { CLI, sandbox, start, until } from '../support/cli.js';
import { mixedCsv, numericCsv } from '../support/tables.js';

/** Windows has no `ulimit`, and no signal that a child process can catch. */
const posixTest = test.skipIf(process.platform === 'win32');

const GOOD = mixedCsv({ common: 200, rare: 20 });
const withLine = (line, text) =>
  GOOD.split('\n')
    .toSpliced(line - 1, 0, text)
    .join('\n');

test('the example is balanced, with the counts on standard output', async () => {
  const box = sandbox({ 'in.csv': readFileSync('examples/payments.csv') });
  const { status, stdout, stderr } = await box.run('resample', 'in.csv', '-o', 'new/out.csv');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/fraud +96 +2,904/);
  expect(box.read('new/out.csv').indexOf(box.read('in.csv'))).toBe(0);
  expect(box.scratch()).toEqual([]);
});

test('--json prints the documented summary, and TSV stays TSV', async () => {
  const box = sandbox({ 'in.tsv': GOOD.replaceAll(',', '\t'), 'out.tsv': 'old' });
  const { stdout } = await box.run(
    'resample',
    'in.tsv',
    '-o',
    'out.tsv',
    '--json',
    '--force',
    '--target',
    'rare=50',
    '--seed',
    '3',
  );
  const summary = JSON.parse(stdout);
  expect(summary).toMatchObject({
    formatVersion: 1,
    method: 'smote',
    seed: 3,
    label: 'class',
    warnings: [],
  });
  expect(summary.classes[1]).toEqual({
    name: 'rare',
    before: 20,
    after: 50,
    priorShift: expect.closeTo(Math.log(20 / 220 / (50 / 250))),
  });
  expect(summary.columns[1]).toMatchObject({ name: 'size', type: 'real', missing: 0 });
  expect(summary.stages).toContainEqual({ name: 'split', tasks: 1, seconds: expect.any(Number) });
  expect(String(box.read('out.tsv'))).toMatch(/\nr\d+\t.*\trare\n$/);
});

test('inspect shows what was read, and a name cannot steer the terminal', async () => {
  const box = sandbox({ 'in.csv': GOOD.replace('size', 'si\x1b[2Jze') });
  const { stdout } = await box.run('inspect', 'in.csv');
  expect(stdout).toContain('220 rows, 5 columns');
  expect(stdout).toMatch(/si\\u001b\[2Jze +real +feature/);
  expect(stdout).toMatch(/rare +20 +9\.09%/);
});

test.each([
  ['an empty file', '', [], /in\.csv holds no rows/],
  ['a header alone', 'a,class\n', [], /in\.csv holds no rows/],
  ['one class', 'x,class\n1,a\n2,a\n', [], /only one class, "a".*--label/],
  [
    'an unknown label',
    GOOD,
    ['--label', 'Klass'],
    /no column "Klass".*"row_id", "size", "count", "colour", "class"/,
  ],
  [
    'a continuous label',
    GOOD,
    ['--label', 'size'],
    /looks continuous.*Candidates: "colour", "class"/,
  ],
  [
    'a ragged row',
    withLine(150, 'r,1,2,Smith, J,rare'),
    ['--block-size', '500'],
    /line 150: 6 fields, but the header has 5.*quotes/,
  ],
  [
    'an unclosed quote',
    withLine(90, 'r,1,2,"red,rare'),
    ['--block-size', '500'],
    /line 90: a quote opens here/,
  ],
  [
    'a quote closed by a later one',
    `${withLine(90, 'r,1,2,"red,rare')}r,1,2,"red",rare\n`,
    [],
    /line 90: a quote opens here/,
  ],
  [
    'a ratio out of reach',
    GOOD,
    ['--ratio', '0.05'],
    /--ratio 0.05 cannot be reached.*already at 0.1/,
  ],
  ['an output that exists', GOOD, ['-o', 'kept.csv'], /kept\.csv already exists.*--force/],
  ['the input as output', GOOD, ['-o', './in.csv', '--force'], /is the input/],
  ['a link to the input as output', GOOD, ['-o', 'link.csv', '--force'], /is the input/],
  ['a folder as output', GOOD, ['-o', '.', '--force'], /not a regular file/],
  ['a word for a number', GOOD, ['--k', 'five'], /--k must be a whole number/],
])('%s gets one message, and nothing is written or lost', async (_, content, flags, message) => {
  const box = sandbox({ 'in.csv': content, 'kept.csv': 'precious' });
  symlinkSync('in.csv', box.path('link.csv'));
  const { status, stdout, stderr } = await box.run('resample', 'in.csv', '-o', 'out.csv', ...flags);
  expect(stderr).toMatch(message);
  expect({ status, stdout, lines: stderr.trimEnd().split('\n').length }).toEqual({
    status: 2,
    stdout: '',
    lines: 1,
  });
  expect([box.files(), box.scratch()]).toEqual([['in.csv', 'kept.csv', 'link.csv'], []]);
  expect([box.read('in.csv'), box.read('kept.csv')].map(String)).toEqual([content, 'precious']);
});

posixTest.each([
  ['the scratch files', 8],
  ['the output', 400],
])('running out of room for %s keeps the old output', async (_, blocks) => {
  const box = sandbox({ 'in.csv': numericCsv({ a: 9000, b: 900 }, 4), 'out.csv': 'precious' });
  const command = [
    process.execPath,
    CLI,
    'resample',
    'in.csv',
    '-o',
    'out.csv',
    '--force',
    '--block-size',
    '40k',
  ];
  const { status, stderr } = await start(
    'sh',
    ['-c', `ulimit -f ${blocks} && exec "$@"`, 'sh', ...command],
    box.options,
  );
  expect(stderr).toMatch(/^evenkeel: No space is left .*--work-dir.*\n$/);
  expect([status, box.files(), box.scratch(), String(box.read('out.csv'))]).toEqual([
    1,
    ['in.csv', 'out.csv'],
    [],
    'precious',
  ]);
});

posixTest('Ctrl-C leaves no output and no scratch files', async () => {
  const box = sandbox({ 'in.csv': numericCsv({ a: 3000, b: 300 }, 8) });
  const running = box.run('resample', 'in.csv', '-o', 'out.csv', '--target', 'b=9000000');
  await until(() => box.scratch().some((name) => /synthesize.objects/.test(name)));
  running.child.kill('SIGINT');
  expect(await running).toMatchObject({ status: 130, stderr: expect.stringContaining('Stopped') });
  expect([box.files(), box.scratch()]).toEqual([['in.csv'], []]);
});

test('--help names the methods and succeeds', async () => {
  const { status, stdout } = await sandbox().run('resample', '--help');
  expect(status).toBe(0);
  expect(stdout).toMatch(/--ratio.*Methods:\n.*\n +smote .*Examples:/s);
});

test('the progress bar shows the stage, the generation and the best fitness', () => {
  const written = [];
  new ProgressBar({ columns: 80, write: (text) => written.push(text) }).update({
    stage: 'evolve',
    done: 1,
    total: 4,
    generation: 7,
    fitness: 0.91,
  });
  expect(written).toEqual([
    `\r\x1b[2Kevolve     ${'█'.repeat(5)}${'░'.repeat(15)} 1/4 gen 7 best 0.9100 `,
  ]);
});

test.each([[[]], [['--block-size', '3k']]])(
  '--dry-run %j writes nothing, and comes close to the real job',
  async (flags) => {
    const box = sandbox({ 'in.csv': numericCsv({ a: 9000, b: 900 }, 4) });
    const run = async (...more) =>
      (await box.run('resample', 'in.csv', '-o', 'out.csv', ...flags, ...more)).stdout;
    expect(await run('--dry-run')).toMatch(/Estimated on AWS: .*\$.*This is an estimate/);
    const plan = JSON.parse(await run('--dry-run', '--json'));
    expect([box.files(), plan.sampled < 1]).toEqual([['in.csv'], flags.length > 0]);
    const { stages } = JSON.parse(await run('--json'));
    expect(plan.stages.map(({ name }) => name)).toEqual(stages.map(({ name }) => name));
    expect(plan.outputBytes / box.read('out.csv').length).toBeCloseTo(1, 1);
  },
);

test('a local run loads neither the AWS SDK nor the CDK', async () => {
  const hooks =
    'export const resolve = (name, context, next) => { if (/aws|constructs/.test(name)) throw new Error(name); return next(name, context); };';
  const box = sandbox({
    'in.csv': GOOD,
    'hooks.mjs': hooks,
    'guard.mjs':
      "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
  });
  const run = (...args) =>
    start(process.execPath, ['--import', './guard.mjs', CLI, ...args], box.options);
  expect((await run('resample', 'in.csv', '-o', 'out.csv')).status).toBe(0);
  expect((await run('status', 'x')).stderr).toContain('@aws-sdk');
});

posixTest(
  "a full disk is put down to the output's folder, while the input is being copied",
  async () => {
    const box = sandbox({ 'from/in.csv': numericCsv({ a: 30_000, b: 30_000 }, 8), 'to/.keep': '' });
    const command = [
      process.execPath,
      CLI,
      ...'resample from/in.csv -o to/out.csv -m ros'.split(' '),
    ];
    const { stderr } = await start(
      'sh',
      ['-c', 'ulimit -f 2000 && exec "$@"', 'sh', ...command],
      box.options,
    );
    expect(stderr).toContain(`No space is left for ${box.path('to')}.`);
  },
);

test('columns line up where a character is two cells wide', async () => {
  const box = sandbox({ 'in.csv': 'x,class\n1,正常な取引\n2,正常な取引\n3,不正\n' });
  const { stdout } = await box.run('resample', 'in.csv', '-m', 'rus', '-o', 'out.csv');
  expect(stdout).toContain(
    [
      '  class       before  after',
      '  正常な取引       2      1',
      '  不正             1      1',
      '  (all)            3      2',
    ].join('\n'),
  );
});

test('shrink goes by its own name, and its report shows the command as it was typed', async () => {
  const box = sandbox({ 'in.csv': numericCsv({ a: 600, b: 30 }, 2, 1, 3) });
  const typed = 'shrink in.csv -o out.csv --label class --max-rows 200';
  const { stdout } = await box.run(...typed.split(' '), '--report', 'report.html');
  expect(stdout).toMatch(/^shrink on "class", seed 0\n/);
  const page = String(box.read('report.html')).replace(/<\/?span>/g, '');
  expect(page).toContain('<h1>shrink on in.csv</h1>');
  expect(page).toContain(`evenkeel ${typed}<`);
  const json = async (...flags) =>
    JSON.parse((await box.run(...typed.split(' '), '--force', '--json', ...flags)).stdout);
  expect(await json()).toMatchObject({ command: 'shrink', method: 'guided' });
  expect(await json('--dry-run')).toMatchObject({ dryRun: true, classes: [{}, { after: 30 }] });
});
