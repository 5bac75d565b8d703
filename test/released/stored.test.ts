import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { describe, expect, test } from 'vitest';
import { renderResult } from '../../lib/cli/render.js';
import { findJob, follow, reportOn, resume } from '../../lib/cloud/client/follow.js';
import { resampleFile } from '../../lib/index.js';
import { METHODS } from '../../lib/methods/registry.js';
import { PLAN_ID } from '../../lib/runtime/generated/plan-id.js';
import { FolderStore } from '../../lib/store/folder-store.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { newEntries, RELEASES, releasesWith } from './fixtures.js';
import { countsOf, JSON_COMMANDS, sha256, unpackObjects } from './interface.mjs';

const REDONE = expect.stringMatching(/Another release.*were redone/);
/** Its pss ended on the rows nearest the minority, which was a fault, and it made synthetic cells as `plain` does. */
const FIRST_RELEASE = '1f28820';

/** Until `lib` changes after a release, both have one plan. Renaming it makes the job another release's. */
const ofAnotherPlan = (text) => text.replaceAll(PLAN_ID, '00000000');

function restore(input, { objects, uploads }) {
  const aws = new SimulatedAws();
  aws.upload('input/input.csv', input);
  for (const [Key, Body] of unpackObjects(objects)) aws.s3.PutObject({ Key, Body });
  for (const id of uploads) aws.s3.uploads.set(id, []);
  return aws;
}

async function goOn(aws, state) {
  const { jobId, round, lanes, next } = state;
  for (const lane of lanes)
    await aws.invoke(next === 'evolve' ? 'Driver' : 'Task', { jobId, round, lane });
  aws.execute(`${jobId}-1`, state);
  await aws.idle();
}

describe.each(RELEASES)('what $commit stored', (release) => {
  const { commit, bytes, text, json } = release;
  const input = bytes('input.csv');
  const first = commit === FIRST_RELEASE;

  test.each(
    newEntries(release, 'outputs.json').filter(
      ({ options }) => !(first && options.method === 'pss'),
    ),
  )('$options.method to $output: the same bytes', async (job) => {
    const plain = first &&
      METHODS.get(job.options.method)?.options.synthesis && { synthesis: 'plain' };
    const made = await balance(
      input,
      { ...job.options, ...plain },
      { from: 'input.csv', to: job.output },
    );
    expect(sha256(made.bytes)).toBe(job.sha256);
  });

  test('a model predicts as it did', async () => {
    const box = sandbox({ 'input.csv': input, 'model.json': bytes('model.json') });
    await box.run(...JSON_COMMANDS.predict.split(' '));
    expect(sha256(box.read('predicted.csv'))).toBe(json('interface.json').predictions);
  });

  test('a summary is shown with its counts and findings', () => {
    expect(renderResult(json('summary.json'))).toMatch(/fraud +15 +\d+.*Fitness.*exact.*Wrote/s);
  });

  test('a job file gives the same outputs', async () => {
    const { outputs, sha256: expected } = json('cloud-assembling.json.gz');
    const aws = new SimulatedAws();
    aws.upload('input/evenkeel.json', bytes('evenkeel.json'));
    await aws.drop('input/input.csv', input);
    expect([aws.outputs, sha256(aws.text(outputs[0]))]).toEqual([outputs, expected]);
  });

  test('an interrupted work folder ends with the right output, and says what it redid', async () => {
    const box = sandbox({ 'input.csv': input });
    const { version } = await new FolderStore().head(box.path('input.csv'));
    // The paths lie in JSON within JSON, where a Windows separator is escaped twice.
    const folder = (box.path('') + sep).replaceAll('\\', '\\'.repeat(4));
    const {
      options,
      files,
      sha256: expected,
    } = JSON.parse(
      ofAnotherPlan(text('work-folder.json.gz'))
        .replaceAll('{folder}/', folder)
        .replaceAll('{version}', version),
    );
    for (const [key, content] of unpackObjects(files)) {
      mkdirSync(dirname(box.path(`w/${key}`)), { recursive: true });
      writeFileSync(box.path(`w/${key}`), content);
    }

    const { warnings } = await resampleFile(box.path('input.csv'), box.path('resumed.csv'), {
      ...options,
      workDir: box.path('w'),
    });
    expect(sha256(box.read('resumed.csv'))).toBe(expected);
    expect([readdirSync(box.path('w')), warnings]).toEqual([[], [REDONE]]);
  });

  describe.each(['cloud-assembling', 'cloud-evolving'])('%s', (name) => {
    const stored = JSON.parse(ofAnotherPlan(text(`${name}.json.gz`)));
    const { state, outputs, sha256: expected } = stored;

    function expectFinished(aws) {
      expect([aws.outputs, sha256(aws.text(outputs[0]))]).toEqual([outputs, expected]);
      expect(aws.s3.uploads.size).toBe(0);
      expect(JSON.parse(aws.text(`${outputs[0]}.summary.json`)).warnings).toContainEqual(REDONE);
    }

    test('a stopped job resumes', async () => {
      const aws = restore(input, stored);
      const user = aws.services('user');
      const job = findJob(user, state.jobId);
      const status = await job.status();
      await job.scratch.putJson('status.json', { ...status, createdAt: Date.now() });
      const report = await reportOn(user, job);
      expect([report.state, report.progress.total > 0]).toEqual(['stopped', true]);
      await resume(user, job, report);
      await aws.idle();
      expect((await follow(user, job, {})).rows).toBe(400);
      expectFinished(aws);
    });

    test('an execution goes on when the stack is upgraded in the middle of a round', async () => {
      const aws = restore(input, stored);
      await goOn(aws, state);
      expectFinished(aws);
    });
  });
});

// Which rows `guided` draws may change, and a comparison holds times, so neither is held to its bytes.
describe.each(['cloud-guiding', 'cloud-evaluating'])('%s', (name) => {
  test.each(releasesWith(`${name}.json.gz`))(
    'a job that $commit began ends with the same files and counts',
    async ({ bytes, text }) => {
      const stored = JSON.parse(ofAnotherPlan(text(`${name}.json.gz`)));
      const aws = restore(bytes('input.csv'), stored);
      await goOn(aws, stored.state);
      expect([aws.outputs, countsOf(aws)]).toEqual([stored.outputs, stored.counts]);
    },
  );
});

// The size that `shrink` chooses may change too.
test.each(releasesWith('cloud-shrinking.json.gz'))(
  'a shrink job that $commit began ends with the same files, columns and rare rows',
  async ({ bytes, text }) => {
    const stored = JSON.parse(ofAnotherPlan(text('cloud-shrinking.json.gz')));
    const aws = restore(bytes('input.csv'), stored);
    await goOn(aws, stored.state);
    expect([aws.outputs, countsOf(aws).at(-1)]).toEqual([stored.outputs, stored.counts.at(-1)]);
    expect(aws.text(stored.outputs[0])).toMatch(/^[^\n]*,class,_weight,_offset\n/);
  },
);

test.each(releasesWith('watched-folder.json.gz'))(
  'a folder that $commit was watching gets its job',
  async ({ bytes, json }) => {
    const { state, objects, outputs, sha256: expected } = json('watched-folder.json.gz');
    const aws = new SimulatedAws({ defaults: { method: 'rus', settleSeconds: 1 } });
    aws.upload('input/table/part-0.csv', bytes('input.csv'));
    aws.upload('input/table/_SUCCESS', '');
    for (const [Key, Body] of unpackObjects(objects)) aws.s3.PutObject({ Key, Body });
    aws.execute('folder', state);
    await aws.idle();
    expect([aws.outputs, sha256(aws.text(outputs[0]))]).toEqual([outputs, expected]);
  },
);

describe.each(releasesWith('shrunk.parquet'))('a table that $commit shrank', ({ bytes, json }) => {
  const stored = json('shrunk-summary.json');

  test('opens with its weights and offsets, which a further shrinking builds on', async () => {
    const box = sandbox({ 'shrunk.parquet': bytes('shrunk.parquet') });
    const { classes, baseLogit, offsetClass, warnings } = await resampleFile(
      box.path('shrunk.parquet'),
      box.path('again.csv'),
      { label: 'clicked', method: 'rus', ratio: 1 },
    );
    expect(classes.map(({ before }) => before)).toEqual(stored.classes.map(({ after }) => after));
    expect([offsetClass, warnings]).toEqual([stored.offsetClass, []]);
    expect(Math.abs(baseLogit - stored.baseLogit)).toBeLessThan(0.1);
    expect(String(box.read('again.csv'))).toMatch(/^[^\n]*,_weight,_offset\n/);
  });

  test('has a summary that is shown with its size and its starting score', () => {
    expect(renderResult(stored)).toMatch(/Kept [\d,]+ of 14,000 rows.*_offset - 4\./s);
  });
});
