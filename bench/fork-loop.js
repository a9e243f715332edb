// The floor for a case: Node forks, the child exits, the parent waits. Run it with --single-threaded.

const { native } = require('../dist/shared/addon');

const [count, wait4] = process.argv.slice(2).map(Number);
for (let done = 0; done < count; done++) {
  const pid = native.fork();
  if (pid === 0) native.exit(0);
  if (native.syscall(wait4, pid, null, 0, null) !== pid) throw new Error('fork or wait failed');
}
console.log(`forked ${count}`);
