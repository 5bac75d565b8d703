import { isUtf8 } from 'node:buffer';
import type { InputPart } from '../../formats/input.js';
import type { DeletionVector, VectorPlace } from '../../formats/lakes/deletion-vector.js';
import type { LiveFile } from '../../formats/lakes/delta.js';
import type { DeltaSchema } from '../../formats/lakes/delta-schema.js';
import { pathWithin } from '../../store/paths.js';
import { type ObjectInfo, wholeOf } from '../../store/store.js';
import { printable } from '../../wording.js';

export interface FileInput {
  /** As the user wrote it. */
  name: string;
  /** For a folder: its location, its parts' total size, and a digest of their versions. */
  file: ObjectInfo;
  parts?: ObjectInfo[];
  /** Where the parts were listed or matched, and are not just a folder's: the paths as the user wrote them. */
  given?: string[];
  /** For a Delta table: what its log says of it and of each part, and the files of its deletion vectors. */
  delta?: { schema: DeltaSchema; parts: Omit<LiveFile, 'path'>[]; vectors: ObjectInfo[] };
}

export function partsOf({ name, file, parts, given, delta }: FileInput): InputPart[] {
  if (!parts) return [{ name, span: wholeOf(file), keys: [] }];
  const pathOf = ({ location }: ObjectInfo): string => pathWithin(file.location, location);
  const vectors = new Map(delta?.vectors.map((each) => [pathOf(each).replaceAll('\\', '/'), each]));
  const found = (place: VectorPlace): DeletionVector => {
    if ('inline' in place) return place;
    const { rows, path, start, end } = place;
    return { rows, span: { ...wholeOf(vectors.get(path) as ObjectInfo), start, end } };
  };
  return parts.map((part, at) => {
    const [path, logged] = [pathOf(part), delta?.parts[at]];
    const pairs = path
      .split(/[\\/]/)
      .slice(0, -1)
      .filter((folder) => folder.includes('='));
    const keys = pairs.map((pair): InputPart['keys'][number] => {
      const [key, value] = [
        pair.slice(0, pair.indexOf('=')),
        pair.slice(pair.indexOf('=') + 1),
      ].map(unescapeName);
      return [key, value === '__HIVE_DEFAULT_PARTITION__' ? null : value];
    });
    return {
      name: given ? printable(path) : `${name.replace(/\/$/, '')}/${printable(path)}`,
      span: wholeOf(part),
      keys: logged?.keys ?? keys,
      deleted: logged?.deleted && found(logged.deleted),
    };
  });
}

/** Writers escape what a path cannot hold as %XX, and some all that is not ASCII, as UTF-8. */
function unescapeName(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escaped) => {
    const bytes = Buffer.from(escaped.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : escaped;
  });
}
