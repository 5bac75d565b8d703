// One line for each command.

export { evaluate } from './evaluate/index.js';
export { inspect } from './inspect.js';
export { predict } from './predict.js';
export { resample } from './resample/index.js';
export { shrink } from './shrink.js';
