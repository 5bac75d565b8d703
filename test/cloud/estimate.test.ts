import { expect, test } from 'vitest';
import { prepareResample } from '../../lib/api/files.js';
import { dryRun } from '../../lib/cli/dry-run.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { numericCsv } from '../support/tables.js';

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
      await prepareResample(box.path(name), box.path('out'), { ...options, workers: 1 }),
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
