import type { Planner } from '../../engine/planner.js';
import type { OpenedInput } from '../../formats/input.js';
import { inferSchema } from '../../table/infer.js';
import { ProfileMerger } from '../../table/profile.js';
import type { Column } from '../../table/schema.js';
import { LineCounter } from '../open/line-counter.js';
import { scanTask } from './scan-task.js';

export const checkTextTask: typeof scanTask = { ...scanTask, name: 'check-text' };

/**
 * Reads a text file before --where or --columns rewrites it, while a fault can be put down to its line.
 * It finds the types of some columns. The others' entries mean nothing.
 */
export function profileText(
  planner: Planner,
  opened: OpenedInput,
  columns: number[],
): Promise<Column[] | 'encoding'> {
  const { source, spans, transcode } = opened;
  const shared = { source, label: -1, columns, checksUtf8: transcode !== undefined };
  return planner.reduce(checkTextTask, shared, spans, async (results) => {
    const counter = new LineCounter(opened);
    const mergers = source.columns.map(() => new ProfileMerger());
    for await (const result of results) {
      if ('fault' in result) {
        if (result.fault === 'not-utf8') return 'encoding';
        throw counter.errorFor(result.fault);
      }
      for (const column of columns) mergers[column].add(result.profiles[column], counter.lines);
      counter.pass(result.lines);
    }
    const profiles = mergers.map(({ profile }) => profile);
    return inferSchema(source.columns, profiles, -1, {}, String).schema.columns;
  });
}
