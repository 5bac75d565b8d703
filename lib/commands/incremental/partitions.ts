// The partitions of a table, each as an input of its own. A table without partitions goes by its files.

import { createHash } from 'node:crypto';
import { parseCondition } from '../../formats/filter/parse.js';
import { partsThatMayMeet } from '../../formats/filter/partitions.js';
import { folderKeysOf, pathOfKeys } from '../../formats/folder-keys.js';
import { declaredFields, snapshotOf } from '../../formats/lakes/all.js';
import { deletionPathsOf } from '../../formats/lakes/lake.js';
import { groupBy } from '../../math/group-by.js';
import { sum } from '../../math/statistics.js';
import { say } from '../../messages.js';
import { invalidOption } from '../../options/option.js';
import { type FileInput, partsOf } from '../../stages/open/input.js';
import { pathWithin } from '../../store/paths.js';
import { printable } from '../../wording.js';

export interface Partition {
  /** Its key=value folders, or its file's path. */
  name: string;
  /** Of its one file in the output. */
  path: string;
  /** It changes whenever the partition's rows may have. */
  digest: string;
  input: FileInput;
  /** False where --where rules out all its files. */
  mayMeet: boolean;
}

export interface PartitionedTable {
  /** The keys of its folders. */
  keys: string[];
  /** Those of them that a plain folder has as text. */
  textKeys: string[];
  /** A log without partitions moves rows from file to file, so a file that leaves it must leave the output too. */
  followsLog: boolean;
  partitions: Partition[];
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 20);
}

export function partitionsOf(input: FileInput, where?: string): PartitionedTable {
  const { parts: files, given } = input;
  if (!files || given)
    throw invalidOption(
      say`{incremental} needs one folder or table to follow, and ${input.name} is none. Pass the folder.`,
    );
  const [parts, snapshot] = [partsOf(input), snapshotOf(input)];
  const folders = parts.map(({ keys }, at) => snapshot?.parts[at].partition ?? keys);
  const layouts = new Set(folders.map((keys) => JSON.stringify(keys.map(([name]) => name))));
  const keys = layouts.size === 1 ? folders[0].map(([name]) => name) : [];
  const fields = snapshot && declaredFields(snapshot);
  const hasFiles = parts.length > 0;
  const textKeys = (hasFiles && !snapshot ? folderKeysOf(parts) : []).filter(
    ({ integer }) => !integer,
  );
  const meeting = new Set(
    where && hasFiles ? partsThatMayMeet(parseCondition(where), parts, fields) : parts,
  );
  const pathOf = ({ location }: { location: string }): string =>
    pathWithin(input.file.location, location);
  const vectors = new Map(snapshot?.vectors.map((file) => [pathOf(file), file]));

  const members = groupBy(files.keys(), (at) =>
    keys.length > 0 ? pathOfKeys(folders[at]) : pathOf(files[at]),
  );
  const partitions = [...members].map(([name, places]): Partition => {
    const own = places.map((at) => files[at]);
    const logged = snapshot ? places.map((at) => snapshot.parts[at]) : [];
    // A log never changes a file, so a copy of the table is the same table.
    const digest = digestOf(
      own.map((file, at) => [pathOf(file), snapshot ? logged[at].deleted : file.version]),
    );
    const deletions = logged.flatMap(deletionPathsOf).map((path) => vectors.get(path));
    return {
      name,
      path:
        keys.length > 0
          ? `${name}/part-00000-evenkeel.parquet`
          : `part-${digestOf(name)}-evenkeel.parquet`,
      digest,
      mayMeet: places.some((at) => meeting.has(parts[at])),
      input: {
        name: input.name,
        file: { ...input.file, size: sum(own.map(({ size }) => size)), version: digest },
        parts: own,
        ...(snapshot && {
          [snapshot.lake]: { schema: snapshot.schema, parts: logged, vectors: deletions },
        }),
      },
    };
  });
  return {
    keys,
    textKeys: textKeys.map(({ name }) => name),
    followsLog: snapshot !== undefined && keys.length === 0 && hasFiles,
    partitions: partitions.sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}

export function titleOf({ input, name }: Partition): string {
  return `${input.name.replace(/[\\/]$/, '')}/${printable(name)}`;
}
