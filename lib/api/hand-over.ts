// Gives another process what it needs to know of each row of a result, as files.

import { renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Outcome, TableSummary } from '../commands/summary.js';
import type { Training } from '../commands/training.js';
import { keptRows, labelsOf, remainingRows } from '../stages/blocks/table.js';
import type { Changes } from '../stages/output/changes.js';
import { withFileErrors } from '../store/folder-store.js';
import { retryWhileHeld } from '../store/retry-while-held.js';
import type { Scratch } from '../store/scratch.js';
import { UNLABELLED } from '../table/classes.js';

export interface Handed extends Record<keyof Changes, string[]>, Omit<Training, 'blocks'> {
  summary: TableSummary;
  /** A file with an int32 for each row of `origins`: its class, or -1 if it is not for training. */
  classes?: string;
}

/** The files' names start with `stem`. They are moved there from a scratch in the same folder, and else copied. */
export async function handOver(
  scratch: Scratch,
  outcome: Outcome,
  stem: string,
  withClasses: boolean,
): Promise<Handed> {
  const { summary, changes, training } = outcome as Required<Outcome>;
  const { blocks, ...facts } = training;
  const filesOf = (kind: keyof Changes): Promise<string[]> =>
    Promise.all(
      changes[kind].map(async (span, at) => {
        const path = `${stem}.${kind}-${at}`;
        const bytes = dirname(scratch.root) !== dirname(stem) && (await scratch.store.get(span));
        await withFileErrors(path, () =>
          bytes
            ? writeFileSync(path, bytes)
            : retryWhileHeld(() => renameSync(span.location, path)),
        );
        return path;
      }),
    );
  return {
    summary,
    ...facts,
    classes: withClasses ? await writeClasses(scratch, blocks, `${stem}.classes`) : undefined,
    origins: await filesOf('origins'),
    newRows: await filesOf('newRows'),
  };
}

async function writeClasses(
  scratch: Scratch,
  blocks: Training['blocks'],
  path: string,
): Promise<string> {
  const parts: Uint8Array[] = [];
  for (const block of blocks.filter(keptRows)) {
    const labels = await labelsOf(scratch, block);
    const classes = remainingRows(labels).map((row) =>
      labels[row] === UNLABELLED ? -1 : labels[row],
    );
    parts.push(new Uint8Array(classes.buffer));
  }
  await withFileErrors(path, () => writeFileSync(path, Buffer.concat(parts)));
  return path;
}
