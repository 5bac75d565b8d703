import { printable } from '../wording.js';

/** Cuts a long name in the middle, since names such as paths often differ only at their ends. */
export function shortened(text: string, most: number): string {
  const characters = [...printable(text)];
  if (characters.length <= most) return characters.join('');
  const half = Math.floor((most - 1) / 2);
  return [...characters.slice(0, half), '…', ...characters.slice(-half)].join('');
}

/** Shortens names, and numbers those that would then look alike. */
export function distinctNames(names: readonly string[], most: number): string[] {
  const shown = names.map((name) => shortened(name, most));
  const looks = shown.map((name) => name.trim().replace(/\s+/g, ' '));
  return shown.map((name, at) =>
    looks.indexOf(looks[at]) === looks.lastIndexOf(looks[at])
      ? name
      : `${name} (${looks.slice(0, at + 1).filter((look) => look === looks[at]).length})`,
  );
}
