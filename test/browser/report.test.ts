import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { CLI, sandbox, start } from '../support/cli.js';
import { mixedCsv, numericCsv, tableWith } from '../support/tables.js';

const executablePath =
  process.env.CHROMIUM ??
  execFileSync('sh', ['-c', 'command -v chromium || command -v google-chrome'], {
    encoding: 'utf8',
  }).trim();
const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
afterAll(() => browser.close());

const EXAMPLE = readFileSync('examples/payments.csv');
const MARKUP = ['<script>console.error(1)</script>', '</svg><img src=x.png>', "<b>'&amp;"];
const HOSTILE = mixedCsv({ common: 200, rare: 30 })
  .replace('size', MARKUP[0])
  .replace('colour', MARKUP[1])
  .replaceAll('red', MARKUP[2])
  .replaceAll('rare', '</text><i>');

/** Runs in the page. It lists the charts' labels that touch another or leave their chart. */
function crowdedLabels() {
  return [...document.querySelectorAll('svg')].flatMap((chart) => {
    const frame = chart.getBoundingClientRect();
    const labels = [...chart.querySelectorAll('text')];
    const boxes = labels.map((label) => label.getBoundingClientRect());
    const touch = (a, b) =>
      a !== b &&
      a.left < b.right &&
      b.left < a.right &&
      a.top + 3 < b.bottom &&
      b.top + 3 < a.bottom;
    return labels
      .filter(
        (_, at) =>
          boxes[at].left < frame.left - 1 ||
          boxes[at].right > frame.right + 1 ||
          boxes.some((other) => touch(boxes[at], other)),
      )
      .map(({ textContent }) => textContent);
  });
}

/** Opens a report at a phone's width, and fails on any error, request, sideways scroll or label that is hard to read. */
async function open(box) {
  const page = await browser.newPage({ viewport: { width: 375, height: 700 }, offline: true });
  const url = pathToFileURL(box.path('report.html')).href;
  const faults = [];
  page.on('console', (message) => faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => request.url() !== url && faults.push(request.url()));
  await page.goto(url);
  expect([faults, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([
    [],
    375,
  ]);
  expect(await page.evaluate(crowdedLabels)).toEqual([]);
  expect(box.read('report.html').length).toBeLessThan(2e6);
  const marksUnder = (heading) =>
    page.locator(`section:has(h2:has-text("${heading}")) :is(rect, circle, path, .bars i)`).count();
  return { page, marksUnder };
}

async function reportOn(content, command, ...flags) {
  const box = sandbox({ "it's.csv": content });
  const { status, stderr } = await box.run(
    command,
    "it's.csv",
    '--report',
    'report.html',
    ...flags,
  );
  expect(status, stderr).toBe(0);
  return { box, ...(await open(box)) };
}

/** How many tables are cut off on a laptop's screen. */
async function cutTables(page) {
  await page.setViewportSize({ width: 1200, height: 800 });
  return page
    .locator('.scroll')
    .evaluateAll((all) => all.filter((each) => each.scrollWidth > each.clientWidth).length);
}

/** Writes out.csv anew, by the command that the page gives. */
async function reproduce(box, page) {
  await start(
    'sh',
    [
      '-c',
      `evenkeel() { "${process.execPath}" "${CLI}" "$@" --force; }; rm out.csv; ${await page.locator('pre.command').textContent()}`,
    ],
    box.options,
  );
}

test('a report on SMOTE has its charts, and its command gives the same bytes again', async () => {
  const { box, page, marksUnder } = await reportOn(
    EXAMPLE,
    'resample',
    '-o',
    'out.csv',
    '--target',
    'fraud=900',
    '--k',
    '3',
    '--ignore',
    'hour',
  );
  for (const heading of [
    'Rows by class',
    'Where the rows lie',
    'Real and synthetic',
    'Time by stage',
  ])
    expect(await marksUnder(heading)).toBeGreaterThan(3);
  const first = box.read('out.csv');
  await reproduce(box, page);
  expect(box.read('out.csv').equals(first)).toBe(true);
});

test('a report on EUS shows its convergence and the removed rows', async () => {
  const { marksUnder } = await reportOn(
    EXAMPLE,
    'resample',
    '-o',
    'out.csv',
    '-m',
    'eus-global',
    '--evaluations',
    '500',
  );
  for (const heading of ['Convergence', 'Removed and kept'])
    expect(await marksUnder(heading)).toBeGreaterThan(3);
});

test('a report on shrink leads with what was kept, draws its cost, and its command gives the same bytes', async () => {
  const { box, page, marksUnder } = await reportOn(
    numericCsv({ a: 2400, b: 120 }, 2, 1, 3),
    'shrink',
    '-o',
    'out.csv',
    '--quality',
    '0.9',
  );
  expect(await page.locator('.verdict').textContent()).toMatch(
    /^Kept \d+ of 2,520 rows.*Boosted trees should keep.*uniform sample/,
  );
  for (const heading of ['What it costs', 'the pilot leans on'])
    expect(await marksUnder(heading)).toBeGreaterThan(0);
  expect(await page.locator('section:has(pre.python)').textContent()).toMatch(
    /evenkeel\.load\("out\.csv".*By hand, train without weights/s,
  );
  expect(await cutTables(page)).toBe(0);
  const first = box.read('out.csv');
  await reproduce(box, page);
  expect(box.read('out.csv').equals(first)).toBe(true);
});

test('a report on a comparison leads with the verdict', async () => {
  const { page, marksUnder } = await reportOn(EXAMPLE, 'evaluate');
  expect(await page.locator('.verdict').textContent()).toMatch(
    /no size can be advised.*tree: The best g-mean.*The classifiers/,
  );
  expect(await marksUnder('Comparison under boost')).toBeGreaterThan(40);
  expect(await cutTables(page)).toBe(0);
  for (const chart of ['Precision against recall', 'The true share', 'Average precision against'])
    expect(
      await page.locator(`svg[aria-label^="${chart}"] [aria-label=line] path`).count(),
    ).toBeGreaterThanOrEqual(4);
});

test('markup in names and values stays text', async () => {
  const { page } = await reportOn(HOSTILE, 'resample', '-o', 'out.csv', '--k', '50');
  expect(await page.locator('script, img, b, svg i').count()).toBe(0);
  const text = await page.locator('body').textContent();
  for (const markup of [...MARKUP, '</text><i>', 'k is lowered']) expect(text).toContain(markup);
});

test('markup stays text in a report on shrink too', async () => {
  const { page } = await reportOn(
    HOSTILE,
    'shrink',
    '-o',
    'out.csv',
    '--ignore',
    `${MARKUP[0]},${MARKUP[1]}`,
  );
  expect(await page.locator('script, img, b, svg i, pre.python *').count()).toBe(0);
  const python = await page.locator('pre.python').textContent();
  for (const markup of [MARKUP[0], MARKUP[1]]) expect(python).toContain(`"${markup}"`);
});

test('labels have room for any range of numbers and any length of name', async () => {
  const { csv } = tableWith(1, ({ unit, pick }) => ({
    wide: (4e8 * unit()).toFixed(1),
    offset: (-1.7e12 + 90 * unit()).toFixed(2),
    tiny: 1e-11 * unit(),
    huge: 1e200 * (unit() - 0.5),
    page: pick(['W'.repeat(200), '東京都'.repeat(20)]),
  }));
  const { page } = await reportOn(csv, 'resample', '-o', 'out.csv', '-m', 'rus');
  expect(await page.locator('.columns svg').count()).toBe(6);
});

test('a wide table of many classes stays under 2 MB', async () => {
  const sizes = Object.fromEntries(
    sequence(150).map((label) => [`c${label}`, label === 0 ? 200 : 8]),
  );
  const { marksUnder } = await reportOn(
    numericCsv(sizes, 300),
    'resample',
    '-o',
    'out.csv',
    '--ratio',
    '0.1',
  );
  expect(await marksUnder('Where the rows lie')).toBeGreaterThan(2000);
});
