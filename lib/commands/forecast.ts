import type { Sizing } from '../engine/task.js';
import { clamp, sum } from '../math/statistics.js';
import { methodNamed } from '../methods/registry.js';
import { targetsFor } from '../methods/targets.js';
import { withDefaults } from '../option.js';
import type { Settings } from '../options/settings.js';
import { synthesisBytes } from '../stages/synthesize.js';
import { partBytes } from '../store/parts.js';
import type { ClassCount } from '../table/classes.js';

// One core's rates on the machine that docs/performance.md names.
const SCAN_BYTES_PER_SECOND = 200e6;
const SYNTHESIS_BYTES_PER_SECOND = 120e6;
const COPY_BYTES_PER_SECOND = 800e6;

export interface StageForecast {
  name: string;
  tasks: number;
  coreSeconds: number;
  /** Read from the store and written to it. */
  bytesMoved: number;
}

/** What a job would do, worked out from counts alone. */
export interface Forecast {
  classes: { name: string; before: number; after: number }[];
  outputBytes: number;
  stages: StageForecast[];
}

export interface Shape {
  classes: ClassCount[];
  features: number;
  bytes: number;
}

export function forecast(
  { classes: before, features, bytes }: Shape,
  { steps, provenance }: Settings,
  sizing: Sizing,
): Forecast {
  const rowsOf = (classes: readonly ClassCount[]): number => sum(classes.map(({ count }) => count));
  const rowBytes = bytes / rowsOf(before);
  const stages: StageForecast[] = [];
  const pass = (
    name: string,
    size: number,
    rate: number,
    moved: number = size,
    taskBytes: number = sizing.blockBytes,
  ): void => {
    if (size > 0)
      stages.push({
        name,
        tasks: Math.ceil(size / taskBytes),
        coreSeconds: size / rate,
        bytesMoved: moved,
      });
  };
  if (bytes > sizing.blockBytes) pass('align', bytes, COPY_BYTES_PER_SECOND);
  pass('scan', bytes, SCAN_BYTES_PER_SECOND);

  let classes = before;
  let rewrites = provenance;
  for (const { method: name, ...given } of steps) {
    const method = methodNamed(name);
    const options = withDefaults(method.options, given) as never;
    const targets = method.effect === 'clean' ? [] : targetsFor(classes, options, method.effect);
    const tableBytes = rowsOf(classes) * rowBytes;
    const work = method.work?.({ classes, targets, features }, options);
    if (work || method.effect === 'raise') {
      const batch = clamp(
        Math.ceil(tableBytes / sizing.blockBytes / (4 * sizing.parallelism)),
        1,
        32,
      );
      pass('split', tableBytes, COPY_BYTES_PER_SECOND, tableBytes, batch * sizing.blockBytes);
    }
    if (work && work.coreSeconds > 0) {
      const tasks = Math.ceil(
        Math.max(work.coreSeconds / 120, Math.min(4 * sizing.parallelism, work.coreSeconds * 20)),
      );
      stages.push({
        name: work.stage,
        tasks,
        coreSeconds: work.coreSeconds,
        bytesMoved: tasks * work.rowsPerTask * 8 * features,
      });
    }
    if (method.effect === 'raise') {
      for (const target of targets) {
        const classBytes = target.before * rowBytes;
        const taskBytes = synthesisBytes(work ? classBytes : 0, sizing);
        const made = (target.after - target.before) * rowBytes;
        pass(
          'synthesize',
          made,
          SYNTHESIS_BYTES_PER_SECOND,
          made + (work ? Math.ceil(made / taskBytes) : 1) * classBytes,
          taskBytes,
        );
      }
    } else {
      pass('select', tableBytes, 10 * COPY_BYTES_PER_SECOND, 4 * rowsOf(classes));
      rewrites = true;
    }
    classes = classes.map((entry, label) => ({
      ...entry,
      count: targets.find((target) => target.label === label)?.after ?? entry.count,
    }));
  }

  const outputBytes = Math.round(rowsOf(classes) * rowBytes);
  if (rewrites)
    pass('write', Math.max(bytes, outputBytes), COPY_BYTES_PER_SECOND, bytes + outputBytes);
  pass('assemble', outputBytes, COPY_BYTES_PER_SECOND, 2 * outputBytes, partBytes(outputBytes));
  return {
    classes: before.map(({ name, count }, label) => ({
      name,
      before: count,
      after: classes[label].count,
    })),
    outputBytes,
    stages: merged(stages),
  };
}

function merged(stages: StageForecast[]): StageForecast[] {
  return [...new Set(stages.map(({ name }) => name))].map((name) => {
    const total = (field: 'tasks' | 'coreSeconds' | 'bytesMoved'): number =>
      sum(stages.filter((stage) => stage.name === name).map((stage) => stage[field]));
    return {
      name,
      tasks: total('tasks'),
      coreSeconds: total('coreSeconds'),
      bytesMoved: total('bytesMoved'),
    };
  });
}
