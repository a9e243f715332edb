// `ktest/sys`: the kernel's ABI, with libc's names and conventions.

import { runningCopyOf } from '../loader/running-copy';

export { addressOf } from './address';
export { errno } from './errno';
export * from './generated';
export { _exit, fork, kill, waitpid } from './process';
export * from './struct';
export { syscall } from './syscall';

// A plain assignment would hide every `export *` from Node's scan for the names that ES modules may import.
Object.assign(module, { exports: runningCopyOf('ktest/sys') ?? module.exports });
