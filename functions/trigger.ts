import { objectCreatedEvent, stepEvent } from '../lib/cloud/events.js';
import { servicesFromEnvironment } from '../lib/cloud/services.js';
import { startForStep } from '../lib/cloud/step.js';
import { trigger } from '../lib/cloud/trigger.js';

const services = servicesFromEnvironment();

export async function handler(event: object): Promise<{ jobIds: string[] }> {
  return 'taskToken' in event
    ? startForStep(services, stepEvent.parse(event))
    : trigger(services, objectCreatedEvent.parse(event));
}
