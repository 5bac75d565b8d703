import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { randomSource } from '../support/tables.js';

const SLOW_DOWN =
  '<Error><Code>SlowDown</Code><Message>Please reduce your request rate.</Message></Error>';

/**
 * Stands between the emulator's functions and its S3. Between POST /_chaos/on and /_chaos/off it
 * answers some requests with 503, and cuts others off halfway. Both return the faults so far.
 */
export async function startChaosProxy(port) {
  const random = randomSource(1);
  const faults = { slowDowns: 0, cutWrites: 0, cutReads: 0 };
  let on = false;
  const server = createServer(async (incoming, outgoing) => {
    const body = Buffer.concat(await incoming.toArray().catch(() => []));
    const { method, url: path } = incoming;
    if (path.startsWith('/_chaos/')) {
      on = path.endsWith('/on');
      return outgoing.end(JSON.stringify(faults));
    }
    const luck = on ? random.unit() : 1;
    if (luck < 0.08) {
      faults.slowDowns++;
      return outgoing.writeHead(503).end(method === 'HEAD' ? undefined : SLOW_DOWN);
    }
    const { expect: _, ...headers } = incoming.headers;
    const onward = request(
      { host: '127.0.0.1', port, method, path, headers, agent: false },
      async (answer) => {
        const bytes = Buffer.concat(await answer.toArray());
        outgoing.writeHead(answer.statusCode, answer.headers);
        if (method !== 'GET' || luck >= 0.12 || answer.statusCode !== 206)
          return outgoing.end(bytes);
        faults.cutReads++;
        outgoing.write(bytes.subarray(0, bytes.length >> 1), () => outgoing.destroy());
      },
    ).on('error', () => outgoing.destroy());
    if (method !== 'PUT' || luck >= 0.14 || body.length < 2) return onward.end(body);
    faults.cutWrites++;
    onward.write(body.subarray(0, body.length >> 1), () => onward.destroy());
  });
  server.keepAliveTimeout = 600_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    endpoint: `http://127.0.0.1:${server.address().port}`,
    stop: () => server.close().closeAllConnections(),
  };
}
