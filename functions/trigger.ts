import { objectCreatedEvent, stepEvent } from '../lib/cloud/events.js';
import { startForStep } from '../lib/cloud/intake/step.js';
import { trigger } from '../lib/cloud/intake/trigger.js';
import { servicesFromEnvironment } from '../lib/cloud/services.js';

const services = servicesFromEnvironment();

export async function handler(event: object): Promise<{ jobIds: string[] }> {
  return 'taskToken' in event
    ? startForStep(services, stepEvent.parse(event))
    : trigger(services, objectCreatedEvent.parse(event));
}
