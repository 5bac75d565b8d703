/** In lower case, without the dot, and before any .gz. */
export function extensionOf(path: string): string {
  return /\.(\w+)(?:\.gz)?$/i.exec(path.replace(/^(.*)\.gz$/i, '$1'))?.[1].toLowerCase() ?? '';
}
