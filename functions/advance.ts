import { coordinate, type State } from '../lib/cloud/coordinator/index.js';
import { advanceEvent } from '../lib/cloud/events.js';
import type { Settling } from '../lib/cloud/intake/settle.js';
import { servicesFromEnvironment } from '../lib/cloud/services.js';

const services = servicesFromEnvironment();

export async function handler(event: unknown): Promise<State | Settling> {
  return coordinate(services, advanceEvent.parse(event));
}
