// What needs no Lambda, and so no deployment. EVENKEEL_TEST_NO_DEPLOY=1 runs it without a stack.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import {
  CreateStateMachineCommand,
  DescribeStateMachineCommand,
  SFNClient,
} from '@aws-sdk/client-sfn';
import { describe, expect, test } from 'vitest';
import { definitionFor } from '../../cdk/definition.js';
import { createS3Client, S3Store } from '../../lib/store/s3-store.js';
import { ensureVenv } from '../../scripts/venv.mjs';
import { sandbox } from '../support/cli.js';
import { storeContract } from '../support/store-contract.js';
import './stack.js';

describe('S3 store', () =>
  storeContract(async () => {
    const Bucket = `contract-${randomUUID()}`;
    await createS3Client().send(new CreateBucketCommand({ Bucket }));
    return { store: new S3Store(), root: `s3://${Bucket}/root` };
  }));

test.each([10, 100])(
  'Step Functions takes the definition at a concurrency of %i',
  async (concurrency) => {
    const client = new SFNClient();
    const definition = JSON.stringify(definitionFor(concurrency))
      .replaceAll(/\$\{Partition\}/g, 'aws')
      .replace(/\$\{(\w+)\}/g, 'arn:aws:lambda:us-east-1:000000000000:function:$1');
    const roleArn = 'arn:aws:iam::000000000000:role/unused';
    const { stateMachineArn } = await client.send(
      new CreateStateMachineCommand({ name: randomUUID(), definition, roleArn }),
    );
    expect((await client.send(new DescribeStateMachineCommand({ stateMachineArn }))).status).toBe(
      'ACTIVE',
    );
  },
);

test.each([10, 100])('cfn-lint passes the template at a concurrency of %i', (concurrency) => {
  const out = sandbox().path('out');
  const env = {
    ...process.env,
    CDK_OUTDIR: out,
    CDK_CONTEXT_JSON: JSON.stringify({ concurrency }),
  };
  execFileSync(process.execPath, ['dist/cdk/app.js'], { env });
  const lint = `${ensureVenv('lint', 'scripts/lint-requirements.txt')}/cfn-lint`;
  // W3005 is a DependsOn that the CDK adds to every function although a reference implies it.
  const findings = execFileSync(lint, [
    '--ignore-checks',
    'W3005',
    '--non-zero-exit-code',
    'none',
    '--format',
    'parseable',
    '-t',
    `${out}/Evenkeel.template.json`,
  ]);
  expect(String(findings)).toBe('');
});
