import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseOptions, prepareJob } from '../../lib/api/files.js';
import { runForTraining } from '../../lib/api/sample.js';
import { resultInPython } from '../../lib/cli/python-wording.js';
import { runForTrainingRemotely, runRemotely } from '../../lib/cloud/client/remote.js';
import { commandNamed } from '../../lib/commands/registry.js';
import { sandbox } from '../support/cli.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { numericCsv } from '../support/tables.js';

const INPUT = numericCsv({ a: 600, b: 30 }, 2, 1, 3);

async function onStack(command, options = {}) {
  const aws = new SimulatedAws();
  aws.upload('input/_own/a.csv', INPUT);
  const user = aws.services('User');
  const request = {
    command,
    input: { name: 'a.csv', file: await user.store.head('s3://bucket/input/_own/a.csv') },
    output: { location: 's3://bucket/output/a.csv', replace: true },
    settings: parseOptions(commandNamed(command), options).settings,
  };
  return [user, request];
}

test("a stack's notes and failures keep their mentions, so Python can spell them", async () => {
  const run = async (options) => runRemotely(...(await onStack('resample', options)), {}, {});
  expect((await resultInPython(await run({}), {})).text).toContain('resample with weights=True.');
  const failure = await run({ ratio: 0.01 }).catch((error) => error);
  expect(failure.text[0]).toEqual({ option: 'ratio', value: 0.01 });
});

test('a stack hands over what to train on, as this machine does', async () => {
  const { path } = sandbox({ 'a.csv': INPUT });
  const [input, output] = [path('a.csv'), path('out.csv')];
  const withChanges = (request) => ({ request: { ...request, withChanges: true }, run: {} });
  const contentsOf = ({ features, offsets, classes, origins }) => [
    features,
    offsets,
    [classes, ...origins].map((file) => readFileSync(file)),
  ];
  const { request } = await prepareJob(commandNamed('shrink'), { input, output }, {});
  const here = await runForTraining(withChanges(request), output, {});
  const [user, remote] = await onStack('shrink');
  const there = await runForTrainingRemotely(user, withChanges(remote), path('remote'), {});
  expect(contentsOf(there)).toEqual(contentsOf(here));
});
