import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { awsEnvironment } from './aws-environment.mjs';
import { deployApp } from './deploy.mjs';
import { ensureVenv } from './venv.mjs';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/** Starts the pinned MiniStack on loopback. Its functions inherit `functionEnv`. */
export async function startMinistack(port, functionEnv = {}) {
  const bin = ensureVenv('emulator', 'test/emulator/requirements.txt');
  const folder = mkdtempSync(join(tmpdir(), 'evenkeel-emulator-'));
  const log = join(folder, 'log');
  const endpoint = `http://127.0.0.1:${port}`;
  const { AWS_PROFILE: _, ...env } = {
    ...process.env,
    ...awsEnvironment(endpoint),
    ...functionEnv,
    TMPDIR: folder,
    GATEWAY_PORT: String(port),
    BIND_HOST: '127.0.0.1',
    IOT_MTLS_ENABLED: '0',
    SFTP_ENABLED: '0',
    // It would otherwise remove MiniStack containers from any Docker engine that it finds.
    DOCKER_HOST: `unix://${folder}/no-docker`,
    LAMBDA_WARM_TTL_SECONDS: '60',
  };
  const output = openSync(log, 'a');
  const child = spawn(join(bin, 'python'), ['-m', 'ministack'], {
    env,
    detached: true,
    stdio: ['ignore', output, output],
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    // Its own process group, so that the functions' processes end with it.
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  for (let tries = 0; tries < 300 && child.exitCode === null; tries++) {
    if ((await fetch(`${endpoint}/_ministack/health`).catch(() => undefined))?.ok)
      return { endpoint, log, stop };
    await setTimeout(200);
  }
  const said = readFileSync(log, 'utf8');
  await stop();
  throw new Error(`MiniStack did not start:\n${said}`);
}

export function deployTo(endpoint, ...flags) {
  return deployApp(awsEnvironment(endpoint), flags, true);
}
