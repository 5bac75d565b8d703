// Preloaded into every thread: kills the process just before its KILL_AT'th change to a file.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');

const { writeSync, fstatSync } = fs;
const counter = fs.openSync(process.env.KILL_COUNTER, 'a');

function count() {
  writeSync(counter, '.');
  if (fstatSync(counter).size >= Number(process.env.KILL_AT)) process.kill(process.pid, 'SIGKILL');
}

for (const [owner, names] of [
  [fs, ['writeFileSync', 'renameSync', 'appendFileSync', 'writeSync']],
  [fs.promises, ['writeFile', 'rename', 'link', 'unlink', 'rm']],
]) {
  for (const name of names) {
    const real = owner[name];
    owner[name] = (...args) => {
      count();
      return real(...args);
    };
  }
}
syncBuiltinESMExports();
