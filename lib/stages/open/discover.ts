import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { BlockFault } from '../../formats/codec.js';
import { emptyInput } from '../../formats/faults.js';
import { declareKey, type JsonKind, membersOf } from '../../formats/jsonl/syntax.js';
import { eachPair, libsvmColumns } from '../../formats/libsvm/syntax.js';
import type { TextSource } from '../../formats/source.js';
import { mapLines } from '../../formats/text/line-codec.js';
import { LIMITS } from '../../limits.js';
import type { Span } from '../../store/store.js';
import type { DeclaredColumn } from '../../table/schema.js';
import type { OpenedInput } from './input.js';
import { LineCounter, tooManyColumns } from './line-counter.js';

interface Found {
  lines: number;
  /** JSON Lines: each key in order of appearance, with its kinds of value. */
  keys: [name: string, kinds: JsonKind[]][];
  /** LIBSVM. */
  firstIndex: number;
  lastIndex: number;
}

export const discoverTask = defineTask(
  'discover',
  'read',
  async (
    { format, dialect }: TextSource,
    span: Span,
    { scratch },
  ): Promise<Found | { fault: BlockFault }> => {
    const keys = new Map<string, Set<JsonKind>>();
    let [firstIndex, lastIndex] = [1, 0];
    const mapped = mapLines(await scratch.store.get(span), dialect.comment, (line) => {
      if (format === 'libsvm') {
        eachPair(line, (index) => {
          firstIndex = Math.min(firstIndex, index);
          lastIndex = Math.max(lastIndex, index);
        });
      } else if (keys.size <= LIMITS.columns) {
        for (const { key, kind } of membersOf(line))
          keys.set(key, (keys.get(key) ?? new Set<JsonKind>()).add(kind));
      }
    });
    if ('fault' in mapped) return mapped;
    return {
      lines: mapped.results.length,
      keys: [...keys].map(([name, kinds]) => [name, [...kinds]]),
      firstIndex,
      lastIndex,
    };
  },
);

/** LIBSVM and JSON Lines announce no columns, so the whole file is read for them. */
export function discoverColumns(
  planner: Planner,
  opened: OpenedInput,
): Promise<{ columns: DeclaredColumn[]; lines: number }> {
  const source = opened.source as TextSource;
  return planner.reduce(discoverTask, source, opened.spans, async (results) => {
    const counter = new LineCounter(opened);
    const keys = new Map<string, JsonKind[]>();
    let [firstIndex, lastIndex] = [1, 0];
    for await (const found of results) {
      if ('fault' in found) throw counter.errorFor(found.fault);
      counter.pass(found.lines);
      for (const [name, kinds] of found.keys)
        keys.set(name, [...new Set([...(keys.get(name) ?? []), ...kinds])]);
      [firstIndex, lastIndex] = [
        Math.min(firstIndex, found.firstIndex),
        Math.max(lastIndex, found.lastIndex),
      ];
      if (Math.max(lastIndex, keys.size) > LIMITS.columns) throw tooManyColumns(source.name);
    }
    if (counter.lines === 0) throw emptyInput(source.name);
    const columns =
      source.format === 'libsvm'
        ? libsvmColumns(firstIndex, lastIndex)
        : [...keys].map(([name, kinds]) => declareKey(name, kinds));
    if (columns.length < 2)
      throw new EvenkeelError(
        'NO_FEATURES',
        `${source.name} has fewer than two columns. A table needs a label and at least one feature.`,
      );
    return { columns, lines: counter.lines };
  });
}
