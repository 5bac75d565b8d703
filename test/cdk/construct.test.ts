import { readFileSync } from 'node:fs';
import aslValidator from 'asl-validator';
import { App, Stack } from 'aws-cdk-lib';
import { Annotations, Match } from 'aws-cdk-lib/assertions';
import { GatewayVpcEndpointAwsService, Vpc } from 'aws-cdk-lib/aws-ec2';
import { User } from 'aws-cdk-lib/aws-iam';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { DefinitionBody, JsonPath, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { definitionFor } from '../../cdk/definition.js';
import { Evenkeel } from '../../cdk/index.js';
import { TASKS } from '../../lib/runtime/tasks.js';
import { sandbox } from '../support/cli.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { s3Error } from '../support/strict-s3.js';
import { mixedCsv, numericCsv } from '../support/tables.js';

function build(props = () => ({})) {
  const app = new App({ outdir: sandbox().path('out') });
  const stack = new Stack(app, 'Test');
  return { app, stack, evenkeel: new Evenkeel(stack, 'Evenkeel', props(stack)) };
}

function resourcesOf(props, use = () => {}) {
  const built = build(props);
  use(built);
  const entries = Object.entries(built.app.synth().stacks[0].template.Resources);
  return (type) =>
    entries
      .filter(([, { Type }]) => Type === `AWS::${type}`)
      .map(([id, resource]) => ({ id, ...resource, ...resource.Properties }));
}

test.each([10, 41])(
  'the definition is valid at a concurrency of %i, with a Map for each kind of stage',
  (concurrency) => {
    const definition = definitionFor(concurrency);
    const filled = JSON.stringify(definition)
      .replaceAll(/\$\{Partition\}/g, 'aws')
      .replace(/\$\{(\w+)\}/g, 'arn:aws:lambda:us-east-1:000000000000:function:$1');
    expect(aslValidator(JSON.parse(filled)).errors).toEqual([]);
    for (const { kind } of TASKS.values()) {
      const map =
        definition.States[
          definition.States.WhatNext.Choices.find(({ StringEquals }) => StringEquals === kind).Next
        ];
      expect(map).toMatchObject({
        Type: 'Map',
        MaxConcurrency: concurrency,
        ResultPath: '$.lanes',
      });
      expect(map.ItemProcessor.ProcessorConfig?.Mode).toBe(
        concurrency > 40 ? 'DISTRIBUTED' : undefined,
      );
    }
  },
);

test('the defaults are safe', () => {
  const all = resourcesOf();
  const [bucket] = all('S3::Bucket');
  expect(bucket).toMatchObject({ DeletionPolicy: 'Retain', BucketEncryption: expect.anything() });
  expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
  expect(bucket.LifecycleConfiguration.Rules).toMatchObject([
    { Prefix: 'work/', ExpirationInDays: 7 },
    { AbortIncompleteMultipartUpload: { DaysAfterInitiation: 7 } },
  ]);
  expect(JSON.stringify(all('S3::BucketPolicy'))).toContain('aws:SecureTransport');
  expect(new Set(all('Logs::LogGroup').map((group) => group.RetentionInDays))).toEqual(
    new Set([30]),
  );
  expect(all('Events::Rule')[0].Targets[0].DeadLetterConfig).toBeDefined();
  expect(all('CloudWatch::Alarm').map(({ MetricName }) => MetricName)).toContain(
    'ExecutionsFailed',
  );
  expect(all('Logs::LogGroup').find(({ id }) => id.includes('Workflow')).LogGroupName).toMatch(
    /^\/aws\/vendedlogs\/states\//,
  );
  expect(all('Lambda::Function')).toHaveLength(5);
  for (const own of all('Lambda::Function')) {
    expect(own).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
    // New accounts can reserve nothing, and have 3,008 MB at most.
    expect([own.ReservedConcurrentExecutions, own.MemorySize <= 3008]).toEqual([undefined, true]);
  }
});

test.each([10, 100])(
  'cdk-nag passes at a concurrency of %i, and would object to a bare bucket',
  (concurrency) => {
    const findings = (extra) => {
      const { app, stack } = build(() => ({ concurrency }));
      extra(stack);
      return new AwsSolutionsChecks(app)
        .validateScope(app)
        .violations.map(({ ruleName }) => ruleName);
    };
    expect(findings(() => {})).toEqual([]);
    expect(findings((stack) => new Bucket(stack, 'Bare'))).toContain('AwsSolutions-S10');
  },
);

test('an existing bucket, its key and other prefixes are used', () => {
  const all = resourcesOf((stack) => ({
    bucket: new Bucket(stack, 'Theirs', { encryptionKey: new Key(stack, 'Key') }),
    inputPrefix: 'ml/raw',
    memorySize: 4096,
  }));
  expect(all('S3::Bucket')).toHaveLength(1);
  expect(all('Events::Rule')[0].EventPattern.detail.object.key).toEqual([{ prefix: 'ml/raw/' }]);
  expect(JSON.stringify(all('IAM::Policy'))).toContain('kms:Decrypt');
  expect(all('Lambda::Function').map(({ MemorySize }) => MemorySize)).toContain(4096);
});

test.each([
  [{ outputPrefix: 'input/done/' }],
  [{ workPrefix: '*/' }],
  [{ concurrency: 0 }],
  [{ maxCost: 0 }],
  [{ maxFunctions: 7 }],
  [{ defaults: { ratio: 3 } }],
])('the props %j are refused', (props) => {
  expect(() => build(() => props)).toThrow(expect.objectContaining({ code: 'INVALID_OPTION' }));
});

test('every call that a handler makes is allowed by its role, and no more than the prefixes', async () => {
  const all = resourcesOf();
  const matches = (pattern, text) =>
    new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`, 's').test(text);
  const allows = ({ caller, action, key }) => {
    const role = all('Lambda::Function').find(({ id }) => id.includes(`${caller}Function`)).Role[
      'Fn::GetAtt'
    ][0];
    return all('IAM::Policy')
      .filter(({ Roles }) => Roles.some(({ Ref }) => Ref === role))
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement)
      .filter(({ Action }) => [Action].flat().includes(action))
      .some(({ Resource, Condition }) => {
        if (!action.startsWith('s3:'))
          return JSON.stringify(Resource).includes(key ?? 'StateMachine');
        if (action === 's3:ListBucketMultipartUploads') return 'Fn::GetAtt' in Resource;
        const patterns =
          Condition?.StringLike['s3:prefix'] ??
          [Resource].flat().map((arn) => arn['Fn::Join'][1].at(-1).slice(1));
        return patterns.some((pattern) => matches(pattern, key));
      });
  };

  const aws = new SimulatedAws({ laneSeconds: 0 });
  aws.retriesLogged = 44;
  await aws.drop(
    'input/large.csv',
    numericCsv({ a: 1000, b: 900 }, 2).replace('\n', '\n'.repeat(17 * 2 ** 20)),
  );
  await aws.drop('input/large.csv', mixedCsv({ a: 30, b: 9 }));
  await aws.drop('input/bad.csv', '');
  aws.upload(
    'input/wide/evenkeel.json',
    '{ "method": "eus-global", "evaluations": 50, "taskMemory": 30000, "target": { "a": 20000 } }',
  );
  await aws.drop('input/wide/a.csv', numericCsv({ a: 50_000, b: 9 }, 1));
  for (const [folder, options] of [
    ['refused', { k: 0 }],
    ['long', { blockSize: 60, provenance: true }],
    ['parts', { outputExtension: '/' }],
    ['parts', { outputExtension: '/', seed: 1 }],
    ['model', { method: 'eus-local', evaluations: 60, model: true }],
  ]) {
    aws.upload(`input/${folder}/evenkeel.json`, JSON.stringify(options));
    await aws.drop(`input/${folder}/a.csv`, mixedCsv({ a: 220, b: 30 }));
  }
  // Without a clock a Wait ends at once, and the folder is looked at until the real second is over.
  aws.retriesLogged = 0;
  aws.upload('input/folder/evenkeel.json', '{ "settleSeconds": 1 }');
  aws.upload('input/folder/part-00000.csv', mixedCsv({ a: 30, b: 9 }));
  await aws.drop('input/folder/_SUCCESS', '');
  aws.upload('input/log/evenkeel.json', '{ "incremental": true, "settleSeconds": 1 }');
  for (const rare of [9, 8]) await aws.drop('input/log/day=1/a.csv', mixedCsv({ a: 30, b: rare }));
  expect(aws.outputs).toContain('output/log/day=1/part-00000-evenkeel.parquet');
  await aws.invoke('Trigger', {
    taskToken: 't',
    input: 's3://bucket/input/large.csv',
    output: 's3://bucket/output/step.csv',
  });
  await aws.idle();
  aws.s3.interfere = ({ operation }) =>
    operation === 'UploadPart' && Promise.reject(s3Error('InternalError', 500));
  await aws.drop('input/unlucky.csv', mixedCsv({ a: 30, b: 9 }));

  const { requests } = aws.s3;
  expect([
    ...new Set(requests.map(({ caller, operation, action }) => `${caller} ${operation ?? action}`)),
  ]).toEqual(
    expect.arrayContaining([
      'Task UploadPartCopy',
      'Driver DeleteObject',
      'Driver lambda:InvokeFunction',
      'Advance AbortMultipartUpload',
      'Advance DeleteObject',
      'Advance ListMultipartUploads',
      'Advance states:StartExecution',
      'Advance states:GetExecutionHistory',
      'Advance states:SendTaskSuccess',
      'Trigger events:PutEvents',
    ]),
  );
  const distinct = new Map(
    requests.map((request) => [
      `${request.caller} ${request.action} ${request.key?.replace(/\d+/g, '')}`,
      request,
    ]),
  );
  expect([...distinct.values()].filter((request) => !allows(request))).toEqual([]);
  for (const caller of ['Trigger', 'Advance', 'Task', 'Driver', 'Evaluator']) {
    for (const [action, key] of [
      ['GetObject', 'private/x'],
      ['ListBucket', ''],
      ['PutObject', 'input/x'],
      ['DeleteObject', 'output/a.csv'],
    ]) {
      expect(allows({ caller, action: `s3:${action}`, key })).toBe(false);
    }
  }
});

test('a key, a VPC, further buckets and a cap reach the functions', () => {
  const all = resourcesOf((stack) => ({
    encryptionKey: new Key(stack, 'Key'),
    vpc: new Vpc(stack, 'Vpc'),
    readBuckets: [Bucket.fromBucketName(stack, 'Lake', 'lake')],
    maxFunctions: 50,
    maxCost: 2,
  }));
  const functions = all('Lambda::Function');
  const granted = (pattern) =>
    all('IAM::Policy')
      .filter((policy) => pattern.test(JSON.stringify(policy)))
      .map(({ id }) => /Advance|Task|Driver|Evaluator|Trigger/.exec(id)[0])
      .sort();
  expect([granted(/kms:Decrypt/).length, granted(/:::lake\/\*/)]).toEqual([
    5,
    ['Advance', 'Task', 'Trigger'],
  ]);
  expect(functions.filter(({ VpcConfig }) => VpcConfig)).toHaveLength(5);
  expect(functions.reduce((total, own) => total + own.ReservedConcurrentExecutions, 0)).toBe(50);
  expect(JSON.stringify([all('S3::Bucket'), functions])).toMatch(
    /"BucketKeyEnabled":true.*"EVENKEEL_MAX_COST":"2"/,
  );
});

test('an imported bucket without a known key gets a warning', () => {
  const warnings = (more) =>
    Annotations.fromStack(
      build((stack) => ({
        bucket: Bucket.fromBucketName(stack, 'Theirs', 'theirs'),
        ...more(stack),
      })).stack,
    ).findWarning('*', Match.stringLikeRegexp('encryptionKey'));
  expect([
    warnings(() => ({})).length,
    warnings((stack) => ({ encryptionKey: new Key(stack, 'Key') })).length,
  ]).toEqual([1, 0]);
});

const withEndpoint = (service) => (stack) =>
  stack.node.findChild('Vpc').addGatewayEndpoint('Gateway', { service });
const inVpc = (stack) => ({ vpc: new Vpc(stack, 'Vpc') });
const reading = (key) => (stack) => ({
  readBuckets: [
    Bucket.fromBucketAttributes(stack, 'Lake', { bucketName: 'lake', encryptionKey: key?.(stack) }),
  ],
});

test.each([
  ['gateway endpoint', 1, inVpc],
  ['gateway endpoint', 1, inVpc, withEndpoint(GatewayVpcEndpointAwsService.DYNAMODB)],
  ['gateway endpoint', 0, inVpc, withEndpoint(GatewayVpcEndpointAwsService.S3)],
  ['readBuckets', 1, reading()],
  ['readBuckets', 0, reading((stack) => new Key(stack, 'Key'))],
  ['9 run tasks', 1, () => ({ maxFunctions: 16 })],
  ['run tasks', 0, () => ({ maxFunctions: 32 })],
])('a warning of "%s" comes %i times', (words, count, props, afterwards = () => {}) => {
  const { stack } = build(props);
  afterwards(stack);
  expect(Annotations.fromStack(stack).findWarning('*', Match.stringLikeRegexp(words))).toHaveLength(
    count,
  );
});

test('the key of a bucket that is read reaches the functions that read it', () => {
  const all = resourcesOf(reading((stack) => new Key(stack, 'Key')));
  expect(
    all('IAM::Policy').filter((policy) => /kms:Decrypt/.test(JSON.stringify(policy))),
  ).toHaveLength(3);
});

test("a pipeline can follow jobs and run one as a step, and a user's grant is the documented policy", () => {
  const all = resourcesOf(undefined, ({ stack, evenkeel }) => {
    evenkeel.onJobEnded('Done', { eventPattern: { detail: { outcome: ['succeeded'] } } });
    evenkeel.grantUse(new User(stack, 'Analyst'));
    const step = evenkeel.jobStep(stack, 'Balance', {
      input: JsonPath.stringAt('$.table'),
      output: 's3://b/output/x.csv',
    });
    new StateMachine(stack, 'Pipeline', { definitionBody: DefinitionBody.fromChainable(step) });
  });
  expect(all('Events::Rule').at(-1).EventPattern).toMatchObject({
    source: ['evenkeel'],
    detail: { outcome: ['succeeded'] },
  });
  expect(JSON.stringify(all('StepFunctions::StateMachine').at(-1))).toMatch(
    /waitForTaskToken.*input\.\$/,
  );
  const actions = all('IAM::Policy')
    .find(({ id }) => id.startsWith('Analyst'))
    .PolicyDocument.Statement.flatMap(({ Action }) => Action);
  const documented = /### Who may use it.*?\n## /s
    .exec(readFileSync('docs/aws.md', 'utf8'))[0]
    .match(/(?<=`)\w+:[A-Z]\w+(?=`)/g);
  expect(actions.sort()).toEqual(documented.sort());
});
