import { keysInPath } from '../../formats/folder-keys.js';
import type { InputPart } from '../../formats/input.js';
import { type Snapshots, snapshotOf } from '../../formats/lakes/all.js';
import type { LiveFile } from '../../formats/lakes/lake.js';
import { pathWithin } from '../../store/paths.js';
import { type ObjectInfo, type Span, wholeOf } from '../../store/store.js';
import { printable } from '../../wording.js';

export interface FileInput extends Snapshots {
  /** As the user wrote it. */
  name: string;
  /** For a folder: its location, its parts' total size, and a digest of their versions. */
  file: ObjectInfo;
  parts?: ObjectInfo[];
  /** Where the parts were listed or matched, and are not just a folder's: the paths as the user wrote them. */
  given?: string[];
  /** For a partition that is read alone: the table's columns that are null if it lacks them, and those that are text. */
  table?: { optional: string[]; text: string[] };
}

/** A key of null stands in for an optional column that the files lack. */
export function withOptionalColumns({ table }: FileInput, part: InputPart): InputPart {
  const others = table?.optional.filter((name) => !part.keys.some(([key]) => key === name)) ?? [];
  return { ...part, keys: [...part.keys, ...others.map((name): [string, null] => [name, null])] };
}

/** One flat record for each file, whatever the kind of table. */
export function partsOf(input: FileInput): InputPart[] {
  const { name, file, parts, given } = input;
  if (!parts) return [{ name, span: wholeOf(file), keys: [] }];
  const snapshot = snapshotOf(input);
  const pathOf = ({ location }: ObjectInfo): string => pathWithin(file.location, location);
  const vectors = new Map(
    snapshot?.vectors.map((each) => [pathOf(each).replaceAll('\\', '/'), each]),
  );
  const spanAt = (path: string): Span => wholeOf(vectors.get(path) as ObjectInfo);
  const found = (place: NonNullable<LiveFile['deleted']>): InputPart['deleted'] => {
    if ('inline' in place) return place;
    if ('files' in place) return { ...place, files: place.files.map(spanAt) };
    const { rows, path, start, end } = place;
    return { rows, span: { ...spanAt(path), start, end } };
  };
  return parts.map((part, at) => {
    const [path, logged] = [pathOf(part), snapshot?.parts[at]];
    return {
      name: given ? printable(path) : `${name.replace(/\/$/, '')}/${printable(path)}`,
      span: wholeOf(part),
      keys: logged?.keys ?? keysInPath(path),
      textKeys: input.table?.text,
      ranges: logged?.ranges,
      deleted: logged?.deleted && found(logged.deleted),
    };
  });
}
