// Writes an invented log of orders as daily partitions: node examples/orders.mjs FOLDER [DAYS] [ROWS A DAY]
// Chargebacks are rare, some statuses are pending, and `dispute_fee` gives the label away.
import { mkdirSync, writeFileSync } from 'node:fs';

const [folder, days = 10, rows = 20_000] = process.argv.slice(2);
const COUNTRIES = ['US', 'GB', 'DE', 'BR', 'IN', 'MX'];

let state = 1;
/** @type {() => number} */
const uniform = () => {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
};
/** @type {() => number} */
const normal = () => (uniform() + uniform() + uniform() - 1.5) * 2;

for (let day = 0; day < Number(days); day++) {
  const lines = ['order_id,amount,attempts,account_days,country,dispute_fee,status'];
  for (let row = 0; row < Number(rows); row++) {
    const [size, attempts, age] = [normal(), Math.floor(6 * uniform() ** 4), 900 * uniform() ** 2];
    const country = Math.floor(COUNTRIES.length * uniform() ** 2);
    const logit = -7.8 + 1.1 * size + 0.7 * attempts + 1.6 * Number(age < 30) + 0.25 * country;
    const isCharged = uniform() < 1 / (1 + Math.exp(-logit));
    const settled = isCharged ? 'chargeback' : uniform() < 0.03 ? 'refunded' : 'ok';
    const status = uniform() < 0.02 ? 'pending' : settled;
    const [id, amount] = [`o${day}-${row}`, Math.exp(3.5 + size).toFixed(2)];
    const fee = status === 'chargeback' ? 15 : 0;
    lines.push([id, amount, attempts, Math.floor(age), COUNTRIES[country], fee, status].join());
  }
  const partition = `${folder}/day=${new Date(Date.UTC(2026, 8, 1 + day)).toISOString().slice(0, 10)}`;
  mkdirSync(partition, { recursive: true });
  writeFileSync(`${partition}/part-0.csv`, `${lines.join('\n')}\n`);
}
