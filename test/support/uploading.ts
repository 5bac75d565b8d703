import { SimulatedAws } from './simulated-aws.js';
import { VirtualClock } from './virtual-clock.js';

/** Runs some uploads and all that follows from them. `send` uploads an object, whose event comes after some delays. */
export async function uploading(steps, defaults = {}) {
  const clock = new VirtualClock();
  const aws = new SimulatedAws({ defaults: { method: 'rus', ...defaults }, clock });
  const events = [];
  const pause = (seconds) => clock.sleep(1000 * seconds);
  const send = (key, content = '', delays = [0.5]) => {
    const event = aws.upload(key, content);
    for (const delay of delays) events.push(pause(delay).then(() => aws.invoke('Trigger', event)));
  };
  const rest = async () => {
    while (events.length > 0 || aws.statuses.includes('RUNNING'))
      await Promise.all([...events.splice(0), aws.idle()]);
  };
  await clock.time(async () => {
    await steps({ aws, send, pause, rest });
    await rest();
  });
  return aws;
}
