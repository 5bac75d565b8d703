import { setFlagsFromString } from 'node:v8';

/** The flags hold for the whole process, so only the command sets them. The library leaves its host's alone. */
export function tuneV8(): void {
  // V8 counts buffers against a thread's small heap, and would collect all of it after every 15 MB of them.
  setFlagsFromString('--initial-old-space-size=96');
  // The hot loops are small or in the kernels. Optimizing the code around them took a quarter of a short job.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  // Later versions have dropped this flag, and have a quick compiler for warm code.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=600000');
}
