import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sequence } from '../../lib/math/sequences.js';
import { sandbox } from '../support/cli.js';
import { balance, foresee, inspect } from '../support/jobs.js';

const table = (rows, cityOf) =>
  `x,city,class\n${sequence(rows)
    .map((row) => `${(row * 37) % 101}.5,${cityOf(row)},${row % 5 ? 'no' : 'yes'}\n`)
    .join('')}`;
const once = (rows, city) => table(rows, (row) => (row === rows - 5 ? city : 'Bern'));
const western = (text) => iconv.encode(text, 'windows-1252');
const KEEP = { method: 'ros', target: {} };
/** So many rows reach past the top that is sniffed. */
const LONG = 30_000;

test.each(['é', '€', '“hi”', 'don’t', '20 °C', 'Genève'])(
  'a lone %s in Windows-1252 is read, and keeps its bytes',
  async (city) => {
    const bytes = western(once(20, city));
    const { summary, bytes: kept } = await balance(bytes, KEEP);
    expect(kept).toEqual(bytes);
    expect(summary).toMatchObject({ encoding: 'windows-1252', warnings: [] });
    expect(summary.notes.join()).toMatch(/guessed.*--encoding/);
    expect((await balance(bytes, KEEP, { to: 'out.jsonl' })).text).toContain(`"${city}"`);
  },
);

test.each([20_000, 10_000_000])(
  'a late first accent is found in blocks of %i bytes, in gzip too',
  async (blockSize) => {
    const text = once(LONG, 'Genève');
    const options = { method: 'rus', blockSize };
    const expected = western((await balance(text, options)).text);
    expect(expected.includes(0xe8)).toBe(true);
    for (const bytes of [western(text), gzipSync(western(text))]) {
      expect((await balance(bytes, options)).bytes.equals(expected)).toBe(true);
      expect((await foresee(bytes, options)).classes[1].after).toBe(LONG / 5);
    }
  },
);

test('UTF-8 is read where it lies, in one pass', async () => {
  const { encoding, stages } = await inspect(table(LONG, () => '東京'));
  expect(encoding).toBe('utf-8');
  expect(
    stages.map(({ name }) => name).filter((name) => /scan|unpack|transcode/.test(name)),
  ).toEqual(['scan']);
});

test('a name in Windows-1252 can be the label', async () => {
  const bytes = western(once(20, 'Bern').replace('class', 'catégorie'));
  expect((await inspect(bytes, { label: 'catégorie' })).label).toBe('catégorie');
});

test.each([
  [3, {}],
  [LONG, {}],
  [LONG, { blockSize: 20_000 }],
  [LONG, { encoding: 'utf-8' }],
])('a stray byte after %i rows of UTF-8 is named by its line, with %j', async (rows, options) => {
  const bytes = Buffer.concat([Buffer.from(table(rows, () => 'Köln')), western('1,Genève,no\n')]);
  await expect(balance(bytes, options)).rejects.toMatchObject({
    code: 'MALFORMED_INPUT',
    message: expect.stringContaining(`line ${(rows + 2).toLocaleString('en')}:`),
  });
});

test.each([
  ['windows-1251', ['Москва', 'Омск']],
  ['windows-1251', ['да', 'нет']],
  ['koi8-r', ['Москва', 'Омск']],
  ['windows-1253', ['Αθήνα', 'Πάτρα']],
  ['shift_jis', ['東京', '高知']],
  ['gbk', ['北京', '上海']],
])('%s gets a warning, keeps its bytes, and is read once it is named', async (encoding, cities) => {
  const bytes = iconv.encode(
    table(60, (row) => cities[row % 2]),
    encoding,
  );
  const { summary, bytes: kept } = await balance(bytes, KEEP);
  expect([summary.warnings, kept]).toEqual([[expect.stringContaining('--encoding')], bytes]);
  const named = await balance(bytes, { ...KEEP, encoding }, { to: 'out.jsonl' });
  expect([named.summary.warnings, named.text]).toEqual([[], expect.stringContaining(cities[1])]);
});

test.each(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('%s is read', async (encoding) => {
  const bytes = iconv.encode(`\ufeff${once(20, '東京')}`, encoding);
  expect(await balance(bytes, KEEP)).toMatchObject({ bytes, summary: { encoding } });
});

async function joined(files, extension = 'csv') {
  const box = sandbox(files);
  const summary = await resampleFile(box.path('in'), box.path(`out.${extension}`), KEEP);
  return { summary, bytes: box.read(`out.${extension}`) };
}

test('parts in ASCII go with those in Windows-1252, and parts in UTF-8 make the output UTF-8', async () => {
  const [plain, accented] = [once(40, 'Bern'), once(20, 'Genève')];
  const body = accented.slice(accented.indexOf('\n') + 1);
  const files = { 'in/a.csv': plain, 'in/b.csv': western(accented) };
  expect((await joined(files)).bytes).toEqual(western(plain + body));
  const { bytes, summary } = await joined({ ...files, 'in/c.csv': accented });
  expect(String(bytes)).toBe(plain + body + body);
  expect(summary.warnings).toEqual([expect.stringContaining('different encodings')]);
});

test("a folder's key is written in the rows' encoding, or refused", async () => {
  const lines = sequence(LONG).map(
    (row) => `{"city":"${row === LONG - 1 ? 'Genève' : 'Bern'}","class":${row % 2}}\n`,
  );
  const part = western(lines.join(''));
  const { bytes } = await joined({ 'in/k=é/a.jsonl': part }, 'jsonl');
  expect(JSON.parse(bytes.toString('latin1').trim().split('\n').at(-1))).toMatchObject({
    city: 'Genève',
    k: 'é',
  });
  await expect(joined({ 'in/k=Ł/a.jsonl': part }, 'jsonl')).rejects.toThrow(/"Ł".*windows-1252/);
});
