// Looks at a running process and all its descendants.

const { readdirSync, readFileSync } = require('node:fs');

/** A process may be gone by the time it is read. */
function orElse(fallback, read) {
  try {
    return read();
  } catch {
    return fallback;
  }
}

function processTree(pid) {
  const children = orElse('', () => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
  return [pid, ...children.split(' ').filter(Boolean).flatMap(processTree)];
}

const pssKiB = (pid) =>
  orElse(0, () => Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]));
const pageTablesKiB = (pid) =>
  orElse(0, () => Number(/^VmPTE:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]));
const descriptorCount = (pid) => orElse(0, () => readdirSync(`/proc/${pid}/fd`).length);

module.exports = { descriptorCount, pageTablesKiB, processTree, pssKiB };
