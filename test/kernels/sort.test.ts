import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sortColumn } from '../../lib/kernels/sort-kernel.js';

it('orders any doubles as a stable sort does, leaves out NaN, and counts each value', () => {
  const value = fc.oneof(
    fc.double(),
    fc.constantFrom(0, -0, 1e-60, -1e-60, Number.NaN, Infinity, -Infinity),
    // Equal in their high 32 bits.
    fc.integer({ min: -40, max: 40 }).map((second) => 1.7e9 + second),
    fc.integer({ min: -40, max: 40 }).map((second) => -1.7e9 + second),
  );
  fc.assert(
    fc.property(fc.array(value, { maxLength: 600, size: 'max' }), (cells) => {
      const order = [...cells.keys()]
        .filter((at) => !Number.isNaN(cells[at]))
        .sort((a, b) => Number(cells[a] > cells[b]) - Number(cells[a] < cells[b]));
      const sorted = order.map((at) => cells[at]);
      const values = sorted.filter((cell, at) => cell !== sorted[at - 1]);
      const counts = values.map((own) => cells.filter((cell) => cell === own).length);
      const found = Object.entries(sortColumn(Float64Array.from(cells)));
      expect(Object.fromEntries(found.map(([name, array]) => [name, [...array]]))).toEqual({
        order,
        sorted,
        values,
        counts,
      });
    }),
  );
});
