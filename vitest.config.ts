import { defineConfig } from 'vitest/config';

const SLOW = ['data', 'package', 'emulator', 'browser', 'spark'];
const PREPARATION = { data: 'test/support/install-peers.ts', emulator: 'test/emulator/deploy.ts' };
const common = { setupFiles: ['test/support/setup.ts'] };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...common,
          name: 'fast',
          include: ['test/**/*.test.ts'],
          exclude: SLOW.map((name) => `test/${name}/**`),
          isolate: false,
          testTimeout: 120_000,
        },
      },
      ...SLOW.map((name) => ({
        test: {
          ...common,
          name,
          include: [`test/${name}/**/*.test.ts`],
          globalSetup: PREPARATION[name] ?? [],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      })),
    ],
  },
});
