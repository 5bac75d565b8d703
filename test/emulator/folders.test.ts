// Folders that the real AWS CLI uploads.
import { once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { shrink } from '../../lib/index.js';
import { installLocalstack } from '../../scripts/localstack.mjs';
import { ensureVenv } from '../../scripts/venv.mjs';
import { sandbox, start, until } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { numericCsv } from '../support/tables.js';
import { digest, endpoint, fetchText, store, urlOf } from './stack.js';

const nameOf = (at) => `part-${String(at).padStart(5, '0')}-0a1b2c3d-c000.snappy.parquet`;
const partOf = async (at) =>
  (
    await balance(
      numericCsv({ a: 45, b: 5 }, 3, at + 1),
      { method: 'ros', target: {} },
      { to: 'a.parquet' },
    )
  ).bytes;

async function aws(url, ...args) {
  const cli = `${installLocalstack()}/aws`;
  const { AWS_PROFILE: _, ...env } = process.env;
  expect(await start(cli, ['--endpoint-url', url, 's3', ...args], { env })).toMatchObject({
    status: 0,
  });
}

/** An endpoint that holds each request back until `before` resolves. */
async function pausing(before) {
  const server = createServer(async (incoming, outgoing) => {
    const body = Buffer.concat(await incoming.toArray());
    await before(incoming.url);
    const {
      method,
      headers: { expect: _, ...headers },
    } = incoming;
    request(endpoint + incoming.url, { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    ).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const summaryWith = (output, rows) =>
  until(async () => {
    const key = `output/${output}.summary.json`;
    const summary = (await store.head(urlOf(key))) && JSON.parse(await fetchText(key));
    return summary?.rows === rows && summary;
  }, 400);

test("cp --recursive and sync of a Spark folder each end in the whole table's result", async () => {
  const options = { method: 'rus', outputExtension: '.csv', settleSeconds: 10 };
  const files = { 't/_SUCCESS': '', 't/evenkeel.json': JSON.stringify(options) };
  for (let at = 0; at < 40; at++)
    Object.assign(files, {
      [`t/${nameOf(at)}`]: await partOf(at),
      [`t/.${nameOf(at)}.crc`]: 'crc',
    });
  const box = sandbox(files);
  await store.put(urlOf('input/spark/evenkeel.json'), Buffer.from(JSON.stringify(options)));
  const expectAll = async (parts) => {
    await summaryWith('spark/t.parquet.csv', 50 * parts);
    await box.run('resample', 't/part-*', '-o', 'local.csv', '-m', 'rus', '--force');
    expect(digest(await fetchText('output/spark/t.parquet.csv'))).toBe(
      digest(box.read('local.csv')),
    );
  };

  // The marker goes first, and every tenth part takes a while longer than the one before.
  const slow = await pausing((url) =>
    setTimeout(4000 * Number(/\/part-000(\d)3/.exec(url)?.[1] ?? 0)),
  );
  await aws(slow, 'cp', '--recursive', box.path('t'), urlOf('input/spark/t'));
  await expectAll(40);

  // The marker is unchanged, and is not sent again.
  for (const at of [40, 41]) writeFileSync(box.path(`t/${nameOf(at)}`), await partOf(at));
  await aws(endpoint, 'sync', box.path('t'), urlOf('input/spark/t'));
  await expectAll(42);
});

test('one command shrinks chosen days, columns and statuses of a log, here and on the stack', async () => {
  const box = sandbox();
  await start(process.execPath, ['examples/orders.mjs', box.path('orders'), '6', '5000']);
  await aws(endpoint, 'cp', '--recursive', box.path('orders'), urlOf('input/_lake/orders'));
  const choice = [
    ...['--label', 'status', '--positive', 'chargeback', '--columns', 'amount,attempts,country'],
    ...['--where', "day >= '2026-09-03' AND status <> 'pending'", '--json'],
  ];
  const runs = [
    await box.run('shrink', 'orders', ...choice, '-o', 'here.csv'),
    await box.run('shrink', urlOf('input/_lake/orders'), ...choice, '-o', 'there.csv', '--cloud'),
  ];
  for (const { stdout, stderr } of runs) expect(JSON.parse(stdout).leftOut.files, stderr).toBe(2);
  expect(digest(box.read('there.csv'))).toBe(digest(box.read('here.csv')));
});

test('ten days, one of them again and an empty one keep a table up to date, and Python trains on it', async () => {
  const options = {
    label: 'status',
    positive: ['chargeback'],
    where: "status <> 'pending'",
    ignore: ['order_id', 'dispute_fee'],
    incremental: true,
  };
  const box = sandbox({ 'orders/evenkeel.json': JSON.stringify({ ...options, settleSeconds: 8 }) });
  await start(process.execPath, ['examples/orders.mjs', box.path('orders'), '10', '4000']);
  const syncUntil = async (day) => {
    await aws(endpoint, 'sync', box.path('orders'), urlOf('input/orders'));
    await until(async () => {
      const key = 'output/orders.summary.json';
      const summary = (await store.head(urlOf(key))) && JSON.parse(await fetchText(key));
      return summary?.incremental.partitions.at(-1)?.name === day;
    }, 400);
  };
  await syncUntil('day=2026-09-10');
  const third = 'orders/day=2026-09-03/part-0.csv';
  writeFileSync(box.path(third), String(box.read(third)).replaceAll('pending', 'ok'));
  mkdirSync(box.path('orders/day=2026-09-11'));
  writeFileSync(box.path('orders/day=2026-09-11/part-0.csv'), /.*\n/.exec(box.read(third))[0]);
  await syncUntil('day=2026-09-11');

  await aws(endpoint, 'sync', urlOf('output/orders'), box.path('there'));
  const sampler = '_evenkeel/sampler-00001.json';
  cpSync(box.path(`there/${sampler}`), box.path(`here/${sampler}`));
  await shrink(box.path('orders'), box.path('here'), options);
  const python = `${ensureVenv('peers', 'bench/requirements.txt')}/python`;
  const script = `import sys, evenkeel, lightgbm, polars as pl
there, here = evenkeel.load(sys.argv[1]), evenkeel.load("here")
assert there.rows.equals(here.rows) and there.rows["day"].nunique() == 10
train, valid = there.split(0.2, time="day")
model = train.fit(lightgbm.LGBMClassifier(num_leaves=6, verbose=-1), valid=valid)
log = pl.read_csv("orders/day=2026-09-0*/*.csv").filter(pl.col("status") != "pending").to_pandas()
print(model.predict_proba(log[list(there.X)].astype(there.X.dtypes))[:, 1].mean() / (log["status"] == "chargeback").mean())`;
  const env = { ...process.env, PYTHONPATH: resolve('python/src'), OMP_NUM_THREADS: '1' };
  const { stdout, stderr } = await start(python, ['-c', script, urlOf('output/orders')], {
    cwd: box.path(''),
    env,
  });
  expect(Math.abs(Number(stdout) - 1), stderr).toBeLessThan(0.15);
});

test('a click log of 2M rows is shrunk by functions of the default size', {
  tags: ['heavy'],
}, async () => {
  const box = sandbox({ 'log/_SUCCESS': '', 'log/evenkeel.json': '{ "command": "shrink" }' });
  const python = `${ensureVenv('peers', 'bench/requirements.txt')}/python`;
  const script = `import sys, click_log, pyarrow.parquet as pq
for at in range(2): pq.write_table(click_log.part(at), f"{sys.argv[1]}/part-0000{at}.parquet")`;
  await start(python, ['-c', script, box.path('log')], { cwd: 'bench' });
  await aws(endpoint, 'cp', '--recursive', box.path('log'), urlOf('input/log'));
  const { classes } = await summaryWith('log.parquet', 2e6);
  const local = await box.run('shrink', 'log/part-*', '-o', 'small.parquet', '--json');
  expect(classes).toEqual(JSON.parse(local.stdout).classes);
});
