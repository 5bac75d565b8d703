// Large tables, whose columns are described from an excerpt.
import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { randomSource } from '../support/tables.js';

const ROWS = 100_000;
const PADDING = Array.from({ length: 78 }, (_, at) => `k${at}`);

/** `code` tells the hard common rows apart, but only in some stretches of the table. */
function tableWith(codeOf) {
  const [random, padding, hard] = [randomSource(1), PADDING.map(() => 1000).join(), []];
  const lines = Array.from({ length: ROWS }, (_, row) => {
    const isRare = random.unit() < 0.005;
    const code = codeOf(row, random.unit() < (isRare ? 0.8 : 0.002) ? 'E51' : 'OK');
    if (code === 'E51' && !isRare) hard.push(row);
    return `${(random.normal() + isRare).toFixed(3)},${code},${padding},${Number(isRare)}`;
  });
  return { text: `a,code,${PADDING},y\n${lines.join('\n')}\n`, hard };
}

const isMidway = (row) => row % 33_333 > 5000 && row % 33_333 < 28_000;

test.each([
  ['starts late', 'parquet', (row, code) => (row < 20_000 ? '' : code)],
  ['is filled only at times', 'parquet', (row, code) => (isMidway(row) ? code : '')],
  ['turns from numbers to text', 'csv', (row, code) => (isMidway(row) ? code : 200 + (row % 3))],
])(
  'the pilot sees a column that %s in %s, and every format gets the same rows',
  async (_, format, codeOf) => {
    const { text, hard } = tableWith(codeOf);
    const box = sandbox({ 'in.csv': text });
    if (format === 'parquet')
      await resampleFile(box.path('in.csv'), box.path('in.parquet'), {
        method: 'rus',
        target: { 0: '100%' },
      });
    const keptIn = async (output) => {
      const { pilot } = await resampleFile(box.path(`in.${format}`), box.path(output), {
        method: 'guided',
        provenance: true,
      });
      const copy = `${output}.jsonl`;
      await resampleFile(box.path(output), box.path(copy), {
        label: 'y',
        method: 'rus',
        target: { 0: '100%' },
      });
      const rows = String(box.read(copy)).trim().split('\n').map(JSON.parse);
      return {
        column: pilot.columns[0].name,
        rows: rows.map((row) => [row._source_row, row.code]),
      };
    };
    const [first, second] = [await keptIn('out.parquet'), await keptIn('out.csv')];
    expect([first.column, first.rows.map(String)]).toEqual(['code', second.rows.map(String)]);
    const kept = new Set(first.rows.map(([row]) => row));
    expect(hard.filter((row) => kept.has(row)).length).toBeGreaterThan(0.9 * hard.length);
  },
);
