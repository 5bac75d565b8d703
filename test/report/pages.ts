import { parseHTML } from 'linkedom';
import { expect } from 'vitest';
import { sandbox } from '../support/cli.js';

/** Runs a command on in.csv, and parses its report. */
export async function reportOn(content, command, ...flags) {
  const box = sandbox({ 'in.csv': content });
  const output = flags.includes('-o') ? [] : ['-o', 'out.csv'];
  const { status, stdout, stderr } = await box.run(
    ...[command, 'in.csv', ...output, '--report', 'report.html', '--json', ...flags],
  );
  expect(status, stderr).toBe(0);
  return { summary: JSON.parse(stdout), ...parsed(String(box.read('report.html'))) };
}

export function parsed(page) {
  const { document } = parseHTML(page);
  const texts = (selector) =>
    [...document.querySelectorAll(selector)].map(({ textContent }) => textContent);
  return { page, texts };
}
