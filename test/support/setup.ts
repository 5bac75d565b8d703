import fc from 'fast-check';
import { awsEnvironment } from '../../scripts/aws-environment.mjs';

// Seeded, so that a failure can be repeated. FUZZ_SEED explores further.
fc.configureGlobal({
  seed: Number(process.env.FUZZ_SEED ?? 20_240_101),
  includeErrorInReport: true,
});

// Test files already run side by side, and OpenMP's waiting threads would spin on the same cores.
process.env.OMP_NUM_THREADS = '1';

// No test may reach AWS or a metadata address, even by mistake. Nothing listens on port 9.
Object.assign(process.env, awsEnvironment('http://127.0.0.1:9'));
