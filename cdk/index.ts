export { Evenkeel } from './evenkeel.js';
export type { EvenkeelProps, JobStepProps } from './props.js';
