import { expect, test, vi } from 'vitest';
import { runRemotely } from '../../lib/cloud/client/remote.js';
import { CloudJob } from '../../lib/cloud/cloud-job.js';
import { JOB_KEY } from '../../lib/commands/job.js';
import { refuseUnwritable } from '../../lib/formats/output-format.js';
import { PLAN_RECORD_KEY } from '../../lib/runtime/plan-record.js';
import { resumeIn } from '../../lib/runtime/resume.js';
import { findFolder } from '../../lib/stages/open/folders.js';
import { partsOf } from '../../lib/stages/open/input.js';
import { clearFolder, earlierParts } from '../../lib/stages/output/folder.js';
import { Cache } from '../../lib/store/cache.js';
import { isWithin } from '../../lib/store/paths.js';
import { Scratch } from '../../lib/store/scratch.js';
import { windowsStore } from '../support/windows.js';

const PART = 'part-00000-evenkeel.csv';

async function scratchWith(keys, others = {}) {
  const inside = Object.entries(keys).map(([key, value]) => [
    `C:\\work/${key}`,
    JSON.stringify(value),
  ]);
  const store = await windowsStore({ ...Object.fromEntries(inside), ...others });
  return new Scratch(store, 'C:\\work', new Cache(0));
}

test('scratch names have slashes', async () => {
  const scratch = await scratchWith({ 'stages/a/results/0.json': 0 });
  expect(await scratch.list('stages')).toEqual(['a/results/0.json']);
});

test('a backslash in an S3 key is no separator', async () => {
  const store = await windowsStore({ 's3://bucket/job/values/a\\b': '' });
  expect(await new Scratch(store, 's3://bucket/job', new Cache(0)).list('values')).toEqual([
    'a\\b',
  ]);
});

test('a resumed job assembles again, and drops what vouches for a damaged value', async () => {
  const scratch = await scratchWith({
    [JOB_KEY]: { sizing: {} },
    [PLAN_RECORD_KEY]: {},
    'stages/p/01-scan/results/0.json': 0,
    'stages/p/02-assemble/results/0.json': 0,
    'values/p/03-mark': 0,
    'values/p/03-mark.json': 0,
    'values/p/04-other.json': 0,
  });
  scratch.store.audit = async () => ({ damaged: ['values/p/03-mark'], unnoted: [] });
  await resumeIn(scratch, {}, {});
  expect(await scratch.list('stages')).toEqual(['p/01-scan/results/0.json']);
  expect(await scratch.list('values')).toEqual(['p/04-other.json']);
});

test('a resumed job knows the parts that it has published, and no others', async () => {
  const output = { location: 'C:\\out', folder: true };
  const scratch = await scratchWith(
    {
      [JOB_KEY]: { sizing: {}, output },
      'uploads/a.json': { upload: { location: `C:\\out/${PART}`, id: 'closed' }, mark: 'mark' },
      mark: 0,
    },
    { [`C:\\out\\${PART}`]: 'ours' },
  );
  expect(await resumeIn(scratch, { output }, {})).toEqual({ sizing: {}, warnings: [] });
  await scratch.store.put('C:\\out\\part-00001-evenkeel.csv', Buffer.from('theirs'));
  await expect(resumeIn(scratch, { output }, {})).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
});

test('clearing a folder spares the parts that are about to be overwritten', async () => {
  const store = await windowsStore({ [`C:\\out\\${PART}`]: 'a', 'C:\\out\\_SUCCESS': '' });
  await clearFolder(store, { location: 'C:\\out', replace: true }, [`C:\\out/${PART}`]);
  expect(await store.list('C:\\out')).toMatchObject([{ location: `C:\\out\\${PART}` }]);
});

test('parts come in the order that they have on other systems', async () => {
  const store = await windowsStore({ 'C:\\in\\day=10\\a.csv': 'a', 'C:\\in\\day=1\\a.csv': 'a' });
  const parts = partsOf(await findFolder(store, 'in', 'C:\\in'));
  expect(parts.map(({ name }) => name)).toEqual(['in/day=1/a.csv', 'in/day=10/a.csv']);
});

test("a drive's root serves as a folder", async () => {
  const store = await windowsStore({
    'D:\\day=1\\a.csv': 'a',
    'D:\\_SUCCESS': 'a',
    [`E:\\${PART}`]: 'a',
  });
  const parts = partsOf(await findFolder(store, 'D:\\', 'D:\\'));
  expect(parts.map(({ keys }) => keys)).toEqual([[['day', '1']]]);
  expect(await earlierParts(store, 'E:\\', 'E:\\')).toHaveLength(1);
});

test('a folder that is uploaded gets keys with slashes', async () => {
  const store = await windowsStore({ 'C:\\in\\day=1\\a.csv': 'a' });
  const deployment = { bucket: 'b', inputPrefix: 'in/', workPrefix: 'work/', readable: [] };
  const executions = { send: () => Promise.reject({ name: 'ExecutionDoesNotExist' }) };
  const connection = { store, deployment, stateMachineArn: 'arn', stepFunctions: executions };
  const request = { command: 'inspect', input: await findFolder(store, 'in', 'C:\\in') };
  const create = vi.spyOn(CloudJob.prototype, 'create').mockRejectedValue(new Error('Uploaded'));
  await expect(
    runRemotely(connection, { settings: {}, ...request }, {}, {}).finally(() =>
      create.mockRestore(),
    ),
  ).rejects.toThrow('Uploaded');
  expect(await store.list('s3://b/work')).toMatchObject([
    { location: expect.stringMatching(/in\/day=1\/a\.csv$/) },
  ]);
});

test('a folder of workbooks is refused with either separator', () => {
  for (const path of ['out.xlsx/', 'out.xlsx\\'])
    expect(() => refuseUnwritable(path)).toThrow('does not write that format');
});

test('a path is within a folder whichever separators they have', async () => {
  await windowsStore({});
  expect(isWithin('C:\\data', 'C:\\data\\parts\\a.csv')).toBe(true);
  expect(isWithin('D:\\', 'D:\\a.csv')).toBe(true);
  expect(isWithin('C:\\data', 'C:\\database\\a.csv')).toBe(false);
});
