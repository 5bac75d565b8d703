// Each partition is one file under a fixed name, and is replaced in one step. So no reader sees it half written, or twice.

import type { Planner } from '../../engine/planner.js';
import { abandonUploads, assembleClaimed } from '../../stages/output/assemble.js';
import type { Span } from '../../store/store.js';
import type { Partition } from './partitions.js';
import type { Health, Records } from './records.js';

/** Without `spans`, its file is removed. */
export type Change = Pick<Partition, 'path' | 'digest'> & { spans?: Span[]; health?: Health };

/** Says of each change whether it was made, or left to a job that has seen the input later. */
export async function publish(
  planner: Planner,
  records: Records,
  changes: readonly Change[],
): Promise<boolean[]> {
  const made = await planner.each(changes, async ({ spans, ...partition }, branch) => {
    const location = `${records.folder}/${partition.path}`;
    const output = { location, replace: true, claim: records.claimOn(partition) };
    await branch.once('claim', () => records.claim(partition));
    return records.unlessOvertaken(partition, () =>
      spans
        ? assembleClaimed(branch, { spans, output })
        : branch.once('remove', () => branch.scratch.store.remove(location)),
    );
  });
  // Only now, so that after a failure the next job redoes these partitions, and its end event names them.
  return planner.once('records', async () => {
    // Those of the partitions that were overtaken are still open.
    if (made.includes(false)) await abandonUploads(planner.scratch);
    await records.finish(
      changes.map(({ spans, health, path, digest }, at) => ({
        health,
        path,
        digest,
        state: made[at] ? (spans ? 'sampled' : 'empty') : undefined,
      })),
    );
    return made;
  });
}
