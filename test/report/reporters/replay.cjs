// Sends the events on standard input to the reporters that the arguments name, as a command would.

const { readFileSync } = require('node:fs');
const { openReporters } = require('../../../dist/report/reporters');

async function replay() {
  const events = JSON.parse(readFileSync(0, 'utf8'));
  const emit = await openReporters(process.argv.slice(2), 'tap');
  for (const event of events) {
    if (event.type === 'kill') process.kill(process.pid, 'SIGKILL');
    else for (let count = event.repeat ?? 1; count > 0; count--) emit(event);
  }
}

replay().catch((error) => {
  console.error(error.name === 'UserError' ? error.message : error);
  process.exitCode = 1;
});
