import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { FolderStore } from '../../lib/store/folder-store.js';
import { sandbox } from '../support/cli.js';
import { replaceBuiltin } from '../support/windows.js';

const store = new FolderStore();
const NEW = Buffer.from('new');

/** Returns the pauses that are asked for. None is waited out. */
function on(platform) {
  replaceBuiltin(process, 'platform', platform);
  const pauses = [];
  const timer = vi.spyOn(globalThis, 'setTimeout').mockImplementation((wake, milliseconds) => {
    pauses.push(milliseconds);
    return setImmediate(wake);
  });
  onTestFinished(() => timer.mockRestore());
  return pauses;
}

function fail(owner, name, code, times, meanwhile = () => {}) {
  const real = owner[name];
  let left = times;
  replaceBuiltin(owner, name, (...args) => {
    if (left-- <= 0) return real(...args);
    meanwhile();
    throw Object.assign(new Error(code), { code });
  });
}

async function publish(location, replace) {
  const upload = await store.beginUpload(location);
  fs.writeFileSync(upload.id, NEW);
  await store.completeUpload(upload, [], replace);
}

describe.each([
  ['a put', fs, 'renameSync', (path) => store.put(path, NEW)],
  ['an upload that may replace', fs.promises, 'rename', (path) => publish(path, true)],
  ['an upload that has made its link', fs.promises, 'unlink', (path) => publish(path, false)],
  [
    'an upload where there are no links',
    fs.promises,
    'rename',
    (path) => {
      fail(fs.promises, 'link', 'ENOTSUP', 1);
      return publish(path, false);
    },
  ],
])('%s', (_, owner, name, write) => {
  test.each(['EPERM', 'EACCES', 'EBUSY'])('outlasts %s on Windows', async (code) => {
    const [box, pauses] = [sandbox(), on('win32')];
    fail(owner, name, code, 3);
    await write(box.path('out'));
    expect([box.files(), String(box.read('out')), pauses.length]).toEqual([['out'], 'new', 3]);
  });

  test('gives up after ten seconds, with advice', async () => {
    const [box, pauses] = [sandbox(), on('win32')];
    fail(owner, name, 'EBUSY', 1000);
    await expect(write(box.path('out'))).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
      message: expect.stringContaining('Another program'),
    });
    expect(pauses.reduce((a, b) => a + b, 0) / 1000).toBeCloseTo(10, 0);
  });

  test.each([
    ['linux', 'EPERM', 'ACCESS_DENIED'],
    ['win32', 'ENOSPC', 'DISK_FULL'],
  ])('fails at once on %s with %s', async (platform, cause, code) => {
    const [box, pauses] = [sandbox(), on(platform)];
    fail(owner, name, cause, 1);
    await expect(write(box.path('out'))).rejects.toMatchObject({ code });
    expect(pauses).toEqual([]);
  });
});

test('a file that appears during the wait is kept', async () => {
  const box = sandbox();
  on('win32');
  fail(fs.promises, 'link', 'ENOTSUP', 1);
  fail(fs.promises, 'rename', 'EBUSY', 1, () => fs.writeFileSync(box.path('out'), 'theirs'));
  await expect(publish(box.path('out'), false)).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
  expect(String(box.read('out'))).toBe('theirs');
});
