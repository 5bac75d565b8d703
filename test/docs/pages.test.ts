import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { METHODS } from '../../lib/methods/registry.js';
import { optionsPage } from '../../scripts/options-page.mjs';

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(page, 'utf8');

test("the options' page is the one that their declarations give", () => {
  expect(textOf('docs/options.md')).toBe(optionsPage());
});

test('every method is described', () => {
  expect(
    [...METHODS.keys()].filter((name) => !textOf('docs/methods.md').includes(`\`${name}\``)),
  ).toEqual([]);
});

test('every link leads to a file, and to a heading in it', () => {
  const anchorsOf = (page) =>
    Array.from(textOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : `${page} ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});

test("the manual's commands can be run one after another in one folder", () => {
  const outputs = PAGES.flatMap((page) => textOf(page).match(/^(\$ )?evenkeel .*/gm) ?? [])
    .filter((command) => !/--force|--dry-run/.test(command))
    .flatMap((command) => command.match(/(?<= (-o|--report|--model) )\S+/g) ?? []);
  expect(outputs).toContain('small.parquet');
  expect(outputs.filter((name, at) => outputs.indexOf(name) < at)).toEqual([]);
});
