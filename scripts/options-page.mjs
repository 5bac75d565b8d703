// Writes docs/options.md from the command's own flags: `npm run docs`. A test holds the two equal.
import { writeFileSync } from 'node:fs';
import { createProgram } from '../dist/lib/cli/program.js';

const cell = (text) => text.replaceAll('\n', '<br>').replace(/[|*_]/g, '\\$&');

export function optionsPage() {
  const { commands } = createProgram(new AbortController().signal);
  const shrink = commands.find((command) => command.name() === 'shrink');
  const groups = new Map();
  for (const command of commands.filter((each) => each !== shrink)) {
    for (const { flags, description, helpGroupHeading = 'Other options:' } of command.options) {
      const known = [...groups.values()].find((rows) => rows.has(flags + description));
      const rows =
        known ??
        groups.get(helpGroupHeading) ??
        groups.set(helpGroupHeading, new Map()).get(helpGroupHeading);
      if (!known) rows.set(flags + description, { flags, description, users: [] });
      const { users } = rows.get(flags + description);
      // The flags of shrink are some of resample's, in fewer words.
      if (command.name() === 'resample' && shrink.options.some((own) => own.flags === flags))
        users.push('shrink');
      users.push(command.name());
    }
  }
  const resample = commands.find((command) => command.name() === 'resample');
  const onlyShrinks = shrink.options
    .filter((own) => !resample.options.some(({ flags }) => flags === own.flags))
    .map(({ flags, description }) => [flags, { flags, description, users: ['shrink'] }]);
  for (const [key, row] of onlyShrinks) groups.get('Output:').set(key, row);
  const sections = [...groups].map(([heading, rows]) => {
    const lines = [...rows.values()].map(
      ({ flags, description, users }) =>
        `| \`${flags}\` | ${cell(description)} | ${users.length === commands.length ? 'all' : users.join(', ')} |`,
    );
    return `## ${heading.slice(0, -1)}\n\n| Flag | Meaning | Commands |\n| --- | --- | --- |\n${lines.join('\n')}\n`;
  });
  return `# Options

<!-- Made by npm run docs. Edit the options' declarations instead. -->

The library and job files take these names in camel case, and Python takes them in snake case.

${sections.join('\n')}`;
}

if (process.argv[1] === import.meta.filename) writeFileSync('docs/options.md', optionsPage());
