import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blocksOf, scanQuotes } from '../../lib/formats/text/boundaries.js';
import { DelimitedCodec } from '../../lib/formats/text/delimited-codec.js';
import { PLAIN_DIALECT } from '../../lib/formats/text/dialect.js';
import { splitRange } from '../../lib/math/ranges.js';

const codec = new DelimitedCodec(PLAIN_DIALECT, [{ name: 'x' }, { name: 'class' }]);
const blockOf = (cells) => Buffer.from(cells.map((cell) => `${cell},a\n`).join(''));
const digits = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength, size: 'max' });

test('numbers parse to exactly what Number gives', () => {
  const spelled = fc.oneof(
    fc.tuple(fc.constantFrom('', '-', '+'), digits(1, 22)).map((parts) => parts.join('')),
    fc
      .tuple(fc.constantFrom('', '-'), digits(0, 9), digits(1, 14))
      .map(([sign, whole, part]) => `${sign}${whole}.${part}`),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.double({ noNaN: true, min: -100, max: 100 }).map((value) => value.toExponential(18)),
    fc.constantFrom('9007199254740993', '4503599627370496.5', '4503599627370497.5', '5.', '1E5'),
  );
  fc.assert(
    fc.property(fc.array(spelled, { minLength: 200, maxLength: 200 }), (cells) => {
      expect([...codec.features(blockOf(cells), [{ column: 0, categorical: false }])]).toEqual(
        cells.map(Number),
      );
    }),
  );
});

test('what is not a number is not read as one', () => {
  const cells = [
    '-',
    '.',
    '1.2.3',
    '1-2',
    '--1',
    '1e',
    '1e+',
    'e5',
    '0x10',
    '12a',
    '1 2',
    '1/2',
    '1:2',
    '-.',
    '1e9999',
  ];
  expect([...codec.features(blockOf(cells), [{ column: 0, categorical: false }])]).toEqual(
    cells.map(() => Number.NaN),
  );
});

test('the number writer agrees with plain fixed-point arithmetic', () => {
  const fixed = (units, decimals, fewest) => {
    const text = String(Math.abs(units)).padStart(decimals + 1, '0');
    const whole = text.slice(0, text.length - decimals);
    const part = text.slice(whole.length).replace(/0+$/, '').padEnd(fewest, '0');
    return `${units < 0 ? '-' : ''}${whole}${part && `.${part}`}`;
  };
  const quarter = fc.oneof(
    fc.integer({ min: -300, max: 300 }),
    fc.integer({ min: -1e13, max: 1e13 }),
  );
  fc.assert(
    fc.property(quarter, quarter, fc.nat(20), fc.nat(20), (a, b, decimals, fewer) => {
      const fewest = Math.min(decimals, fewer);
      const numbers = {
        minDecimals: fewest,
        maxDecimals: decimals,
        whole: false,
        notation: 'plain',
      };
      const schema = { columns: [{ role: 'feature', numbers }, { role: 'label' }], label: 1 };
      const donors = blockOf([fixed(4 * a, decimals, fewest), fixed(4 * b, decimals, fewest)]);
      const recipes = {
        parent: Int32Array.of(0),
        neighbor: Int32Array.of(1),
        gap: Float64Array.of(0.25),
      };
      expect(String(codec.interpolateRows(donors, recipes, schema))).toBe(
        `${fixed(3 * a + b, decimals, fewest)},a\n`,
      );
    }),
    { numRuns: 3000 },
  );
});

test('cells and block edges are right wherever quotes and line breaks fall', async () => {
  const text = fc.string({
    unit: fc.constantFrom('a', '1', ' ', ',', '"', '\n', '\r\n', 'é'),
    maxLength: 12,
  });
  const cell = fc.oneof(
    text.map((content) => `"${content.replaceAll('"', '""')}"`),
    text.map((content) => ` "${content.replaceAll('"', '""')}" `),
    text.map((content) => `5${content.replace(/[,\r\n]/g, '')}`),
  );
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 25, size: 'max' });
  await fc.assert(
    fc.asyncProperty(
      rows,
      fc.constantFrom('\n', '\r\n', '\r', '\n\n'),
      fc.boolean(),
      fc.integer({ min: 1, max: 90 }),
      async (table, newline, ended, size) => {
        const bytes = Buffer.from(
          table.map((row) => row.join(',')).join(newline) + (ended ? newline : ''),
        );
        const body = { location: '', start: 0, end: bytes.length };
        const read = async ({ start, end }) => bytes.subarray(start, end);
        const stretches = [];
        for (const { from, to } of splitRange(bytes.length, size))
          stretches.push(
            await scanQuotes(
              async (span, use) => use(await read(span)),
              body,
              from,
              to,
              PLAIN_DIALECT,
            ),
          );
        const found = blocksOf(body, stretches).flatMap(({ start, end }) => {
          const cells = codec.cells(bytes.subarray(start, end));
          expect(cells.fault).toBeUndefined();
          return Array.from({ length: cells.rows }, (_, row) => [
            cells.raw(row, 0),
            cells.raw(row, 1),
          ]);
        });
        expect(found).toEqual(table);
      },
    ),
    { numRuns: 400 },
  );
});
