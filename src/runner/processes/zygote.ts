// Starts and stops the process of src/forked/runtime/zygote.ts.

import { type ChildProcess, spawn } from 'node:child_process';
import { addonPath } from '../../shared/binaries';
import { Channel } from './channel';
import { Forker } from './forker';
import { Startup } from './startup';

const FLAGS = [
  // V8's helper threads would not exist in a fork.
  '--single-threaded',
  // Waking a pool of more than one absent thread can block in glibc.
  '--v8-pool-size=1',
  '--experimental-vm-modules',
];
/** WebAssembly would otherwise depend on a handler for SIGSEGV, which a case does not have. */
const WHERE_KNOWN = ['--disable-wasm-trap-handler'];

/** Longer than its supervisors can wait for a stuck process. */
const EXIT_PATIENCE_MS = 20_000;

const CHANNEL_FD = '3';

export const nodeFlags = (
  isKnown = (flag: string) => process.allowedNodeEnvironmentFlags.has(flag),
): string[] => [...FLAGS, ...WHERE_KNOWN.filter(isKnown)];

/** With libuv 1.45 to 1.48 every fork would have an io_uring thread, which keeps the credentials it began with. */
export const NODE_ENVIRONMENT = { UV_USE_IO_URING: '0' };

/** For the preload, see native/compact_heap.h. It only saves time, so it is left out wherever it could get in the way. */
export function zygoteVariables(addon = addonPath() ?? ''): Record<string, string> {
  const mayPreload = !process.env.LD_PRELOAD && !/[\s:$]/.test(addon);
  return { ...NODE_ENVIRONMENT, ...(mayPreload && { LD_PRELOAD: addon }) };
}

export class Zygote {
  inGuest = false;
  #forker?: Forker;
  #child!: ChildProcess;
  #exited!: Promise<unknown>;
  #startup?: Startup;
  #preloading?: Promise<unknown>;

  /** For a guest's agent, which has forked the first one. That has its own copy of the socket's second end. */
  adopt(ends: [number, number]): void {
    this.inGuest = true;
    this.#forker = new Forker(undefined, new Channel(ends));
    this.#forker.channel.handOver(() => {});
    // If it never gets ready, the next one is watched and says why.
    this.#forker.ask().catch(() => {});
  }

  get forker(): Forker {
    return this.start();
  }

  /** Unless it is running. One that could not start is not tried again, and says why to whoever asks. */
  start(): Forker {
    return this.#forker && (this.#forker.channel.isOpen || this.#startup?.isOver === false)
      ? this.#forker
      : this.#spawn();
  }

  /** File processes that are forked from now on find `ktest/sys` loaded. It makes every fork larger, so it is loaded on demand. */
  preloadSys(): Promise<unknown> {
    const { forker } = this;
    this.#preloading ??= forker.ask({ type: 'preloadSys' }).then(
      () => forker.retireIdle(),
      () => {},
    );
    return this.#preloading;
  }

  async stop(): Promise<void> {
    if (!this.#forker) return;
    this.#forker.dismiss();
    const giveUp = setTimeout(
      () => this.#child.kill('SIGKILL'),
      this.#startup?.isOver ? EXIT_PATIENCE_MS : 0,
    );
    await this.#exited;
    clearTimeout(giveUp);
  }

  #spawn(): Forker {
    const entry = require.resolve('../../forked/runtime/zygote');
    this.#forker = new Forker();
    this.#child = this.#forker.channel.handOver((fd) =>
      spawn(process.execPath, [...nodeFlags(), entry, CHANNEL_FD, ...(this.inGuest ? ['--in-guest'] : [])], {
        env: { ...process.env, ...zygoteVariables() },
        stdio: ['ignore', 'ignore', 'inherit', fd],
        // In a session of its own it survives a signal to ktest's process group, and can clear up.
        detached: true,
      }),
    );
    this.#exited = new Promise((resolve) => this.#child.on('exit', resolve).on('error', resolve));
    this.#startup = new Startup(this.#child, this.#forker);
    this.#preloading = undefined;
    return this.#forker;
  }
}
