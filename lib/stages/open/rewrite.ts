import type { Planner } from '../../engine/planner.js';
import type { Task } from '../../engine/task.js';
import type { BlockSpan } from '../../formats/blocks.js';
import type { OpenedInput } from '../../formats/input.js';
import { sum } from '../../math/statistics.js';
import { spanBytes } from '../../store/store.js';

/** What stands in place of a block. It has no span if it has lost all its rows. */
export interface Rewritten {
  span?: BlockSpan;
  leftOut: number;
}

/** Puts what a task makes of each block, or of each that `needs` it, in its place. */
export async function rewriteBlocks<Shared>(
  planner: Planner,
  opened: OpenedInput,
  task: Task<Shared, BlockSpan, Rewritten>,
  shared: Shared,
  needs: (span: BlockSpan) => boolean = () => true,
): Promise<OpenedInput & { leftOut: number }> {
  const given = opened.spans.filter(needs);
  const { made } = await planner.reduce(
    task,
    shared,
    given,
    async (results) => {
      const all: Rewritten[] = [];
      for await (const result of results) all.push(result);
      return { made: all, bytes: spanBytes(given) };
    },
    // A dry run may have read only a sample, whose loss then stands for that of every block.
    (measured) => {
      if (measured.made.length === given.length && measured.bytes === spanBytes(given))
        return measured;
      const share = spanBytes(spansOf(measured.made)) / measured.bytes;
      const shortened = given.map((span) => ({
        span: { ...span, end: span.start + Math.ceil(share * spanBytes([span])) },
        leftOut: 0,
      }));
      return { made: shortened, bytes: spanBytes(given) };
    },
  );
  const next = made.values();
  const spans = opened.spans.flatMap((span) =>
    needs(span) ? (next.next().value?.span ?? []) : span,
  );
  return {
    ...opened,
    spans,
    bytes: opened.bytes && (opened.bytes * spanBytes(spans)) / spanBytes(opened.spans),
    leftOut: sum(made.map(({ leftOut }) => leftOut)),
  };
}

function spansOf(made: readonly Rewritten[]): BlockSpan[] {
  return made.flatMap(({ span }) => span ?? []);
}
