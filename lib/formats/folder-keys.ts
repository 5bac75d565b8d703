import { isUtf8 } from 'node:buffer';
import { EvenkeelError } from '../errors.js';
import type { AddedColumn } from './added-columns.js';
import type { FolderKeys } from './blocks.js';
import type { InputPart } from './input.js';

const NULL_KEY = '__HIVE_DEFAULT_PARTITION__';

/** The columns that key=value folders stand for. They hold integers if every part's value is one. */
export interface FolderKey {
  name: string;
  integer: boolean;
}

/** A file's partition values in a plain folder, from the key=value folders on its path. */
export function keysInPath(path: string): FolderKeys {
  const folders = path.split(/[\\/]/).slice(0, -1);
  return folders
    .filter((folder) => folder.includes('='))
    .map((pair) => {
      const [key, value] = pair.split(/=(.*)/s, 2).map(unescapeName);
      return [key, value === NULL_KEY ? null : value];
    });
}

/** The reverse of `keysInPath`. It escapes what Hive does, and what Windows refuses in a name. */
export function pathOfKeys(keys: FolderKeys): string {
  const escaped = (text: string): string =>
    text.replace(
      /[^ -~\u0080-\uffff]|["#%'*/:<=>?[\\\]^{|]|[. ]$/g,
      (character) => `%${Buffer.from(character).toString('hex').toUpperCase()}`,
    );
  return keys
    .map(([name, value]) => `${escaped(name)}=${value === null ? NULL_KEY : escaped(value)}`)
    .join('/');
}

/** Writers escape what a path cannot hold as %XX, and some escape all that is not ASCII, as UTF-8. */
function unescapeName(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escaped) => {
    const bytes = Buffer.from(escaped.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : escaped;
  });
}

export function folderKeysOf(parts: readonly InputPart[]): FolderKey[] {
  const names = parts[0].keys.map(([name]) => name);
  const stray = parts.find(({ keys }) => keys.map(([name]) => name).join('/') !== names.join('/'));
  if (stray) {
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      `${stray.name} does not lie under the same key=value folders as ${parts[0].name}. Move it out of the folder.`,
    );
  }
  return names.map((name, at) => ({
    name,
    integer:
      !parts[0].textKeys?.includes(name) &&
      parts.every(({ keys }) => /^(0|-?[1-9]\d{0,14})$/.test(keys[at][1] ?? '0')),
  }));
}

/** A part's keys as columns of `rows` rows, but for those that it `has` already. */
export function keyColumns(
  keys: readonly FolderKey[],
  part: Pick<InputPart, 'keys'>,
  rows: number,
  has: readonly { name: string }[],
): AddedColumn[] {
  return keys
    .map(({ name, integer }, at): AddedColumn => {
      const [, value] = part.keys[at];
      return integer
        ? {
            name,
            type: 'integer',
            values: new Float64Array(rows).fill(value === null ? Number.NaN : Number(value)),
          }
        : { name, type: 'text', names: [value], values: new Uint16Array(rows) };
    })
    .filter(({ name }) => !has.some((column) => column.name === name));
}
