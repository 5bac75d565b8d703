import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseOptions } from '../../lib/api/files.js';
import { CloudJob } from '../../lib/cloud/cloud-job.js';
import { coordinate } from '../../lib/cloud/coordinator/index.js';
import { cloudSizing } from '../../lib/cloud/deployment.js';
import { commandNamed } from '../../lib/commands/registry.js';
import { stageKeys } from '../../lib/engine/stage-files.js';
import { sum } from '../../lib/math/statistics.js';
import { MemoryStore } from '../../lib/store/memory-store.js';
import { planParts } from '../../lib/store/parts.js';
import { spanBytes } from '../../lib/store/store.js';
import { emptyProfile } from '../../lib/table/profile.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { numericCsv } from '../support/tables.js';

const MIB = 2 ** 20;
const TERABYTE = 1e12;
const ROW_BYTES = 170;
const RARE_SHARE = 0.001;

function expectLawful(parts, bytes) {
  const sizes = parts.map(({ spans }) => spanBytes(spans));
  expect(sum(sizes)).toBe(bytes);
  expect(parts.length).toBeLessThanOrEqual(10_000);
  expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThanOrEqual(5 * MIB);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(5 * 1024 * MIB);
}

test('no part but the last is under 5 MiB, whatever the spans', () => {
  const size = fc.oneof(fc.nat(100), fc.nat(20 * MIB), fc.integer({ min: 0, max: 2e9 }));
  fc.assert(
    fc.property(fc.array(size, { maxLength: 60, size: 'max' }), (sizes) => {
      expectLawful(
        planParts(sizes.map((end, at) => ({ location: String(at), start: 0, end }))),
        sum(sizes),
      );
    }),
  );
});

/** What each kind of task would report for its part of the table, without doing the work. */
const PRETEND = {
  align: ({ bodies: [body] }, { from }) => ({
    start: body.start + from,
    endsInside: [false, true],
  }),
  scan({ source }, { start, end }, key) {
    const rows = Math.round((end - start) / ROW_BYTES);
    const rare = Math.round(rows * RARE_SHARE);
    const profiles = source.columns.map(() => ({
      ...emptyProfile(),
      numbers: rows,
      min: 0,
      max: 1,
    }));
    return {
      rows,
      key,
      lines: rows,
      profiles,
      labels: [
        { name: 'a', count: rows - rare },
        { name: 'b', count: rare },
      ],
    };
  },
  split: (_, { blocks }, key) => [{ key, length: sum(blocks.map(({ counts }) => counts[1])) }],
  neighbors: (_, { range }, key) => ({ key, length: range.to - range.from }),
  'request-rows': ({ senders }, _, key) => ({
    location: key,
    ends: senders.map((_, at) => 1e5 * at),
  }),
  'send-rows': ({ requests }, _, key) => ({
    location: key,
    ends: requests.map((_, at) => 1e5 * at),
  }),
  synthesize({ syntheses: [{ count, parents: all }] }, { parents, slices }, key) {
    const rows = Math.round(((parents.to - parents.from) * count) / all.length / slices);
    return { rows, provenanceKey: key, span: { location: key, start: 0, end: rows * ROW_BYTES } };
  },
  assemble: () => 'receipt',
};

class TerabyteStore extends MemoryStore {
  top = Buffer.from(numericCsv({ a: 20_000, b: 20 }, 2));
  get = (segment) =>
    segment.location === 'huge.csv' ? this.top.subarray(0, segment.end) : super.get(segment);
}

test.each([40, 10_000])(
  "a 1 TB job at a concurrency of %i stays within AWS's limits",
  async (concurrency) => {
    const store = new TerabyteStore();
    const started = [];
    const histories = [0];
    const services = {
      ...new SimulatedAws({ concurrency }).services('Advance'),
      store,
      stepFunctions: {
        send: async ({ input }) =>
          input.reverseOrder
            ? { events: [{ id: histories.at(-1) }] }
            : started.push(JSON.parse(input.input)),
      },
    };
    const job = new CloudJob(services, '0'.repeat(20));
    await job.create({
      formatVersion: 1,
      command: 'resample',
      input: { name: 'huge.csv', file: { location: 'huge.csv', size: TERABYTE, version: '1' } },
      output: { location: 'out.csv', replace: true },
      settings: parseOptions(commandNamed('resample'), {}).settings,
      sizing: cloudSizing(services.deployment, TERABYTE, {}),
    });

    const stages = new Map();

    let state = { jobId: job.id, execution: 1 };
    while (state.next !== 'succeeded') {
      state = await coordinate(services, { state, stateMachineArn: 'arn' });
      expect(JSON.stringify(state).length).toBeLessThan(256 * 1024);
      expect(state.next).not.toBe('failed');
      if (state.next === 'continued') {
        state = started.pop();
        histories.push(0);
      }
      if (!state.round) continue;
      // An inline lane logs 7 events, and 3 more for each retry; it may have 44. A distributed Map's lanes log elsewhere.
      histories[histories.length - 1] +=
        13 + (concurrency > 40 ? 0 : state.lanes.length * (7 + 3 * 44));
      const { tasks, lanes } = await job.round(state.round);
      const { value: stage } = await job.scratch.getJson(stageKeys.record(tasks[0].stage));
      stages.set(stage.task, stage);
      // A lane finishes some 60 tasks before its time is up.
      for (const ref of tasks.slice(0, 60 * lanes)) {
        await job.scratch.putJson(stageKeys.result(ref), {
          seconds: 4,
          value: PRETEND[stage.task](stage.shared, stage.items[ref.index], stageKeys.objects(ref)),
        });
      }
    }

    expect([...stages.keys()]).toEqual(Object.keys(PRETEND));
    expect(Math.max(...histories)).toBeLessThan(25_000);
    const parts = stages.get('assemble').items;
    const bytes = sum(parts.map(({ spans }) => spanBytes(spans)));
    expect(bytes / TERABYTE).toBeCloseTo(2, 1);
    expectLawful(parts, bytes);
    // Every function reads these whole.
    const records = (await store.list(job.scratch.root)).filter(
      ({ location }) => !location.includes('/results/'),
    );
    expect(Math.max(...records.map(({ size }) => size))).toBeLessThan(32 * MIB);
  },
);
