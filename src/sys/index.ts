// `ktest/sys`: the kernel's ABI, with libc's names and conventions.

import { runningCopyOf } from '../loader/running-copy';

export { addressOf } from './address';
export { errno } from './errno';
export { _exit, fork, kill, waitpid } from './process';
export { syscall } from './syscall';

module.exports = runningCopyOf('ktest/sys') ?? module.exports;
