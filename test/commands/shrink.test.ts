import { expect, test } from 'vitest';
import { shrink } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { balance, countsAfter, shrunk } from '../support/jobs.js';
import { csvOf, logisticRows, numericCsv, randomSource, recordsOf } from '../support/tables.js';

const CLEAR = numericCsv({ a: 2400, b: 120 }, 2, 1, 3);
const NOISY = numericCsv({ a: 2400, b: 120 }, 2, 1, 1);

test('the command ends with what it kept, what that costs and how to train, and is a preset of resample', async () => {
  const box = sandbox({ 'in.csv': CLEAR });
  const { stdout, stderr } = await box.run(
    'shrink',
    'in.csv',
    '-o',
    'out.csv',
    '--quality',
    '0.9',
    '--workers',
    '2',
    '--block-size',
    '9000',
  );
  expect(stderr).toBe('');
  expect(stdout).toMatch(
    /The pilot leans on "x\d".*4 : 1.*20 : 1.*\nKept \d+ of 2,520 rows[^\n]*\nBoosted trees should keep [\d.]+% ±[^\n]*\nA uniform sample of this size would keep [\d.]+% ±[^\n]*\nIn Python, evenkeel\.load[^\n]*\nBy hand, train without weights, from the starting score _offset - 2.9957\./s,
  );
  const summary = await shrink(box.path('in.csv'), box.path('same.csv'), {
    quality: 0.9,
    workers: 1,
  });
  const { text } = await balance(CLEAR, {
    method: 'guided',
    ratio: 'auto',
    offsets: true,
    quality: 0.9,
  });
  expect(['out.csv', 'same.csv'].map((name) => String(box.read(name)))).toEqual([text, text]);
  expect(summary.sizing).toMatchObject({
    wanted: 0.9,
    rareRows: 120,
    rowsKept: recordsOf(text).length / 2520,
  });
  expect(summary.sizing.quality).toBeGreaterThan(0.9);
  expect(summary.sizing.rowsKept).toBeLessThan(0.5);
});

test.each(['at random', 'by label'])(
  'a large table in order %s is judged on a part, with the same bytes for any workers and blocks',
  async (order) => {
    const rows = logisticRows(300_000, { rare: [-3.4, 2, -1.5] });
    if (order === 'by label') rows.sort((a, b) => (a.class > b.class) - (a.class < b.class));
    const box = sandbox({ 'in.csv': csvOf(rows) });
    const run = (name, options) =>
      shrink(box.path('in.csv'), box.path(name), { quality: 0.95, ...options });
    const { sizing, stages, classes } = await run('a.csv', { workers: 1 });
    expect(stages.map(({ name }) => name)).toEqual(expect.arrayContaining(['mark-part', 'ladder']));
    expect([sizing.ratio, sizing.rareRows, classes[1].after > 36_000]).toEqual([0.25, 9000, true]);
    const other = await run('b.csv', { workers: 2, blockSize: 70_000, taskMemory: 400_000 });
    expect([other.sizing, box.read('b.csv').equals(box.read('a.csv'))]).toEqual([sizing, true]);
  },
);

test("with three classes, the rows' weights and rows without a label, the blocks change nothing", async () => {
  const rows = recordsOf(numericCsv({ a: 900, b: 110, c: 100 }, 2, 1, 3)).map((row, at) => ({
    w: 1 + (at % 2),
    ...row,
  }));
  const input = `${csvOf(rows)}1,0.5,0.5,\n`;
  const options = { weightColumn: 'w', quality: 0.8 };
  const { text, summary } = await shrunk(input, options);
  expect(text.split('\n')[0]).toBe('w,x0,x1,class,_weight,_offset_a,_offset_b,_offset_c');
  expect(countsAfter(summary)).toEqual({ a: 400, b: 110, c: 100 });
  const other = await shrunk(input, { ...options, blockSize: 4000 });
  expect([other.text, other.summary.sizing]).toEqual([text, summary.sizing]);
});

test('evidence raises the size, and the job says when a table does not shrink well', async () => {
  // The rare class lies on some squares of a board, which trees learn only from many rows.
  const random = randomSource(1);
  const rows = Array.from({ length: 6000 }, () => {
    const [a, b, c] = [13, 13, 13].map((values) => Math.floor(values * random.unit()));
    return { a, b, c, class: a === b && c % 3 === 0 ? 'rare' : 'common' };
  });
  const { summary } = await shrunk(csvOf(rows));
  expect(summary.sizing.ladder[0].quality).toBeLessThan(0.95);
  expect(summary.sizing.ratio).toBeLessThan(0.1);
  expect(summary.warnings).toContainEqual(expect.stringContaining('does not shrink well'));
});

test('noise does not raise the size, and is warned of', async () => {
  const { summary } = await shrunk(NOISY);
  expect([summary.sizing.ratio, summary.warnings]).toEqual([
    0.25,
    [expect.stringContaining('to tell a loss of less than')],
  ]);
});

test('where guiding gains too little, the sample is uniform and the job says so', async () => {
  const box = sandbox({ 'in.csv': csvOf(logisticRows(30_000, { rare: [-3.2, 0.5, 0] })) });
  const { stdout } = await box.run('shrink', 'in.csv', '-o', 'out.csv');
  const rows = recordsOf(String(box.read('out.csv')));
  const rare = rows.filter((row) => row.class === 'rare').length;
  expect(stdout).toContain('The common rows are a uniform sample');
  expect([rows.length, ...new Set(rows.map((row) => Number(row._offset).toFixed(4)))]).toEqual([
    5 * rare,
    Math.log((30_000 - rare) / (4 * rare)).toFixed(4),
  ]);
});

test('a small table is scored once, for the trials and for the sample, and a strong guide beats a uniform sample', async () => {
  const input = csvOf(logisticRows(60_000, { rare: [-7, 2.5, -1.5] }));
  const { sizing, pilot, stages } = (await shrunk(input, { blockSize: 2 ** 22 })).summary;
  expect(stages.find(({ name }) => name === 'score-rows').tasks).toBe(1);
  expect([sizing.guided, sizing.ratio, pilot.columns[0].name, pilot.leaks]).toEqual([
    true,
    0.25,
    'x0',
    [],
  ]);
  expect(pilot.informationGain).toBeGreaterThan(1.5);
  expect(sizing.uniform.quality).toBeLessThan(sizing.quality - 0.02);
});

test('--max-rows is a ceiling, and below the ladder the cost is not known', async () => {
  const { text, summary } = await shrunk(NOISY, { maxRows: 200 });
  expect(recordsOf(text)).toHaveLength(200);
  expect(summary.sizing).toMatchObject({ ratio: 1, quality: null, margin: null });
  expect(summary.warnings).toContainEqual(expect.stringContaining('--max-rows is too low'));
});

test.each([
  ['too few rare rows', { a: 900, b: 40 }, 2, 400, /40 rare rows are too few/],
  ['nothing to learn', { a: 3000, b: 200 }, 0, 2000, /learns too little/],
  ['no rare class', { a: 300, b: 200 }, 2, 300, /No class is rare enough/],
])('with %s it tries no ladder, and says so', async (_, sizes, step, a, warning) => {
  const { summary } = await shrunk(numericCsv(sizes, 2, 1, step));
  expect([countsAfter(summary), summary.sizing]).toMatchObject([
    { a, b: sizes.b },
    { quality: null, ladder: [] },
  ]);
  expect(summary.warnings).toContainEqual(expect.stringMatching(warning));
});

test('a dry run plans the ladder, says that the size is open, and writes nothing', async () => {
  const box = sandbox({ 'in.csv': CLEAR });
  const { stdout } = await box.run('shrink', 'in.csv', '-o', 'out.csv', '--dry-run');
  expect(stdout).toMatch(/ladder +9\n.*Only running the job can tell which size holds/s);
  expect(box.files()).toEqual(['in.csv']);
});

test('its help fits one screen', async () => {
  const lines = (await sandbox().run('shrink', '--help')).stdout.trimEnd().split('\n');
  expect(lines[0]).toContain('evenkeel shrink');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});

test.each([
  [{ method: 'guided', quality: 0.9 }, /without --ratio auto/],
  [{ method: 'rus', ratio: 'auto' }, /--ratio auto has no effect on rus/],
])('%j is refused', async (options, message) => {
  await expect(balance(CLEAR, options)).rejects.toThrow(message);
});
