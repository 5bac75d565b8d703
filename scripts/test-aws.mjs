// `npm run test:aws`: deploys a throwaway stack to the account of your credentials, checks it and destroys it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as cloudFormation from '@aws-sdk/client-cloudformation';
import { DeleteBucketCommand } from '@aws-sdk/client-s3';
import { deployApp } from './deploy.mjs';

if (process.env.EVENKEEL_TEST_AWS !== 'yes') {
  console.error(
    'This makes resources in an AWS account, and costs money. Set EVENKEEL_TEST_AWS=yes to go on.',
  );
  process.exit(2);
}

const { createS3Client, S3Store } = await import('../dist/lib/store/s3-store.js');
const EXAMPLE = 'examples/payments.csv';
const StackName = `EvenkeelTest${randomBytes(4).toString('hex')}`;
const [store, stacks] = [new S3Store(), new cloudFormation.CloudFormationClient()];
const folder = mkdtempSync(join(tmpdir(), 'evenkeel-aws-'));

function evenkeel(...args) {
  return execFileSync(process.execPath, ['dist/cli.js', ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

function resampled(...flags) {
  evenkeel('resample', EXAMPLE, '-o', join(folder, 'out.csv'), '--force', ...flags);
  return readFileSync(join(folder, 'out.csv'));
}

async function check({ bucket }) {
  await store.put(`s3://${bucket}/input/a.csv`, readFileSync(EXAMPLE));
  for (let waited = 0; !(await store.head(`s3://${bucket}/output/a.csv.summary.json`)); waited++) {
    assert(waited < 600, 'The dropped file has no result after ten minutes');
    await setTimeout(1000);
  }
  assert(
    resampled().equals(await store.get({ location: `s3://${bucket}/output/a.csv` })),
    'A dropped file gives other bytes',
  );
  for (const method of ['guided', 'eus-global:evaluations=200'])
    assert(
      resampled('-m', method).equals(resampled('-m', method, '--cloud', StackName)),
      `${method} gives other bytes`,
    );
  assert.throws(
    () => resampled('--cloud', StackName, '--max-cost', '0.000001'),
    /estimated to cost/,
  );
  const { jobs } = JSON.parse(evenkeel('jobs', '--cloud', StackName, '--json'));
  assert.deepEqual(
    jobs.map(({ state }) => state),
    ['failed', 'succeeded', 'succeeded', 'succeeded'],
  );
}

/** The bucket outlives its stack, even one that failed to deploy, so it is looked up first. */
async function destroy() {
  const { StackResources = [] } = await stacks
    .send(new cloudFormation.DescribeStackResourcesCommand({ StackName }))
    .catch(() => ({}));
  await stacks.send(new cloudFormation.DeleteStackCommand({ StackName }));
  await cloudFormation.waitUntilStackDeleteComplete(
    { client: stacks, minDelay: 2, maxWaitTime: 1800 },
    { StackName },
  );
  for (const { ResourceType, PhysicalResourceId: Bucket } of StackResources) {
    if (ResourceType !== 'AWS::S3::Bucket' || !Bucket) continue;
    for (const prefix of ['input', 'output', 'work'])
      for (const { location } of await store.list(`s3://${Bucket}/${prefix}`))
        await store.remove(location);
    await createS3Client().send(new DeleteBucketCommand({ Bucket }));
  }
  console.log(`Destroyed ${StackName} and its bucket.`);
}

try {
  console.log(`Deploying ${StackName}…`);
  await check(await deployApp({}, ['-c', `stack=${StackName}`, ...process.argv.slice(2)]));
  console.log('Every check has passed.');
} finally {
  rmSync(folder, { recursive: true, force: true });
  await destroy();
}
