import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

/** By project, its folder. */
const SLOW = {
  data: 'data',
  package: 'package',
  localstack: 'emulator',
  browser: 'browser',
  spark: 'spark',
};
/** They need nothing more than `npm test` does, but would take it past three minutes. */
const LONG = [
  'cdk/construct',
  'classifiers/classifiers',
  'cloud/limits',
  'cloud/estimate',
  'cloud/faults',
  'cloud/folders',
  'cloud/incremental',
  'cloud/shrink',
  'commands/adding',
  'commands/evaluate',
  'commands/incremental',
  'commands/offsets',
  'commands/shrink',
  'docs/examples',
  'formats/adding',
  'formats/choosing',
  'formats/folders',
  'formats/iceberg',
  'formats/logs',
  'formats/many-categories',
  'formats/round-trip',
  'methods/adding',
  'methods/contract',
  'methods/families',
  'methods/oversampling/approx-smote',
  'methods/undersampling/guided',
  'methods/undersampling/undersampling',
  'methods/undersampling/units',
  'neighbors/exact',
  'neighbors/large-sets',
  'released/interface',
  'report/sample',
  'runtime/resume',
  'sampling/excerpt',
].map((name) => `test/${name}.test.ts`);
const PREPARATION = {
  data: 'test/support/install-peers.ts',
  localstack: 'test/emulator/deploy.ts',
};
const DIST = resolve('dist').replaceAll('\\', '/');
const common = {
  setupFiles: ['test/support/setup.ts'],
  tags: [
    { name: 'heavy', description: 'The slowest cases. .ci/run includes them only with --all.' },
  ],
  // Tests run the build. Vite would turn each use of an import into a call, which slows hot loops.
  alias: [{ find: /^(?:\.\.\/)+(?=(?:lib|cdk|functions)\/)/, replacement: `${DIST}/` }],
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...common,
          name: 'fast',
          include: ['test/**/*.test.ts'],
          exclude: [...Object.values(SLOW).map((folder) => `test/${folder}/**`), ...LONG],
          isolate: false,
          testTimeout: 120_000,
        },
      },
      { test: { ...common, name: 'long', include: LONG, isolate: false, testTimeout: 300_000 } },
      ...Object.entries(SLOW).map(([name, folder]) => ({
        test: {
          ...common,
          name,
          include: [`test/${folder}/*.test.ts`],
          globalSetup: PREPARATION[name] ?? [],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      })),
    ],
  },
});
