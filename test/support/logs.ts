// Invented daily logs for incremental jobs.
import { randomSource } from './tables.js';

export const nameOfDay = (day) => `day=2026-09-${String(day).padStart(2, '0')}`;

/** With `turned`, the fraud lies at the other end of x. */
export function rowsOfDay(day, { rows = 1500, base = -5, turned = false } = {}) {
  const random = randomSource(1000 + day);
  const normal = () => 2 * (random.unit() + random.unit() + random.unit() - 1.5);
  return Array.from({ length: rows }, (_, at) => {
    const [x, y, z, shop] = [normal(), normal(), normal(), 1 + random.below(8)];
    const logit = base + (turned ? -1.6 : 1.6) * x + 0.7 * y + (shop === 7 ? 2 : 0);
    const fraud = Number(random.unit() < 1 / (1 + Math.exp(-logit)));
    const [id, cells] = [day * 1e6 + at, [x, y, z].map((value) => Number(value.toFixed(3)))];
    return { id, x: cells[0], y: cells[1], z: cells[2], shop, fraud };
  });
}

export const csvOfRows = (rows) =>
  `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`;

export const csvOfDay = (day, options) => csvOfRows(rowsOfDay(day, options));

export const LOG_OPTIONS = {
  label: 'fraud',
  ignore: ['id'],
  categorical: ['shop'],
  incremental: true,
};
