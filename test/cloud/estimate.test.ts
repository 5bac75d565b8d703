import { expect, test } from 'vitest';
import { prepareJob } from '../../lib/api/files.js';
import { dryRun } from '../../lib/cli/dry-run.js';
import { estimateCost } from '../../lib/cloud/estimate/cost.js';
import { commandNamed } from '../../lib/commands/registry.js';
import { ForecastPlanner } from '../../lib/engine/forecast-planner.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { numericCsv } from '../support/tables.js';
import { VirtualClock } from '../support/virtual-clock.js';

const CSV = numericCsv({ a: 60_000, b: 3000 }, 8);
const toParquet = async () =>
  (await balance(CSV, { method: 'ros', target: {} }, { to: 'a.parquet' })).bytes;

test.each(
  ['a.csv', 'a.parquet'].flatMap((name) =>
    ['rus', 'smote', 'guided', 'enn'].map((method) => [name, method]),
  ),
)(
  'for %s and %s, the estimate is within three tenths of what the simulation counts',
  async (name, method) => {
    const content = name === 'a.csv' ? CSV : await toParquet();
    const options = { method, blockSize: 200_000 };
    const aws = new SimulatedAws({ defaults: options });
    aws.s3.pageSize = 1000;
    await aws.drop(`input/${name}`, content);
    const counted = {
      requests: aws.s3.requests.filter(({ operation }) => operation).length,
      invocations: aws.invocations.length,
      bytes: aws.s3.bytesMoved,
    };
    const box = sandbox({ [name]: content });
    const { awsEstimate } = await dryRun(
      await prepareJob(
        commandNamed('resample'),
        { input: box.path(name), output: box.path('out') },
        { ...options, workers: 1 },
      ),
      undefined,
      {},
    );
    const misses = Object.entries(counted).filter(
      ([measure, count]) => Math.abs(awsEstimate[measure] / count - 1) > 0.3,
    );
    expect(
      misses.map(([measure, count]) => `${measure}: ${awsEstimate[measure]} for ${count}`),
    ).toEqual([]);
  },
);

/** The measures in which the dry run is off by more than a factor of 1.5. */
async function missesOf(name, content, options, concurrency = 10) {
  const clock = new VirtualClock();
  const aws = new SimulatedAws({ defaults: options, concurrency, clock });
  aws.s3.pageSize = 1000;
  const counted = {
    seconds: await clock.time(() => aws.drop(`input/${name}`, content)),
    requests: aws.s3.requests.filter(({ operation }) => operation).length,
    invocations: aws.invocations.length,
    bytes: aws.s3.bytesMoved,
  };
  expect(aws.events).toMatchObject([{ outcome: 'succeeded' }]);
  const box = sandbox({ [name]: content });
  const job = await prepareJob(
    commandNamed('resample'),
    { input: box.path(name), output: box.path(`out-${name}`) },
    {
      ...options,
      workers: 1,
    },
  );
  // Only an output under the stack's prefix gets a report, as a dropped file does.
  job.request.output.location = `s3://bucket/output/${name}`;
  const { awsEstimate } = await dryRun(job, aws.deployment, {});
  return Object.entries(counted)
    .filter(
      ([measure, count]) => !(Math.abs(Math.log(awsEstimate[measure] / count)) < Math.log(1.5)),
    )
    .map(([measure, count]) => `${measure}: ${awsEstimate[measure]} for ${count}`);
}

test.each(
  ['a.csv', 'a.parquet'].flatMap((name) =>
    ['rus', 'smote', 'guided'].map((method) => [name, method]),
  ),
)(
  'for %s and %s, it holds where requests take time and functions share no cache',
  async (name, method) => {
    const content = name === 'a.csv' ? CSV : await toParquet();
    expect(await missesOf(name, content, { method, blockSize: 200_000 })).toEqual([]);
  },
);

test.each([
  [2, 25_000],
  [500, 10_000],
])('it holds for hundreds of tasks at a concurrency of %i', async (concurrency, blockSize) => {
  expect(await missesOf('a.csv', CSV, { method: 'rus', blockSize }, concurrency)).toEqual([]);
});

test("a stage takes as long as one task's requests, of which ranges go side by side", async () => {
  const secondsWith = async (requests) => {
    const planner = new ForecastPlanner({ scratch: {} }, {});
    const estimate = (_, item) => ({ seconds: 0, bytes: 0, result: 0, ...item });
    await planner.map({ name: 'read', estimate }, null, [{}, {}, {}, requests]);
    return estimateCost(planner.stages, { concurrency: 10, memoryMb: 2048 }).seconds;
  };
  const least = await secondsWith({});
  expect((await secondsWith({ reads: 12_001 })) - least).toBeCloseTo(360);
  expect((await secondsWith({ ranges: 12_000 })) - least).toBeCloseTo(30);
});

test.each(['csv', 'parquet'])(
  'maxCost adds no read of the input, in %s parts',
  async (extension) => {
    const { bytes } = await balance(
      numericCsv({ a: 200, b: 20 }, 3),
      { method: 'ros' },
      { to: `a.${extension}` },
    );
    const readsWith = async (limit) => {
      const aws = new SimulatedAws({ defaults: { method: 'rus', ...limit } });
      for (const part of [0, 1, 2]) aws.upload(`input/a/part-0000${part}.${extension}`, bytes);
      await aws.drop('input/a/_SUCCESS', '');
      expect(aws.events).toMatchObject([{ outcome: 'succeeded' }]);
      return aws.s3.requests.filter(({ key }) => key?.startsWith('input/a/part')).length;
    };
    expect(await readsWith({ maxCost: 100 })).toBe(await readsWith({}));
  },
);
