import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** Each release's folder of fixtures, as made by scripts/record-release.mjs. */
export const RELEASES = readdirSync(import.meta.dirname, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => {
    const path = (file) => join(import.meta.dirname, name, file);
    const bytes = (file) => readFileSync(path(file));
    const text = (file) => String(file.endsWith('.gz') ? gunzipSync(bytes(file)) : bytes(file));
    return { commit: name, path, bytes, text, json: (file) => JSON.parse(text(file)) };
  });

/** The releases that have a fixture, which an earlier one may lack. */
export function releasesWith(file) {
  const releases = RELEASES.filter(({ path }) => existsSync(path(file)));
  if (releases.length === 0) throw new Error(`No release has ${file}`);
  return releases;
}

/** The entries of a fixture that no earlier release recorded alike from the same input. */
export function newEntries(release, file) {
  const keysOf = ({ json, text }) =>
    json(file).map((entry) => JSON.stringify(entry) + text('input.csv'));
  const releases = releasesWith(file);
  const known = new Set(releases.slice(0, releases.indexOf(release)).flatMap(keysOf));
  const keys = keysOf(release);
  return release.json(file).filter((_, at) => !known.has(keys[at]));
}
