// Starts and stops the process of src/runtime/zygote.ts.

import { spawn } from 'node:child_process';
import { Forker } from './forker';

// V8's helper threads would not exist in a fork, and its handler for WebAssembly faults would hide SIGSEGV's default.
// Waking a pool of more than one absent thread can block in glibc.
const FLAGS = ['--single-threaded', '--v8-pool-size=1', '--experimental-vm-modules'];
const WHERE_KNOWN = ['--disable-wasm-trap-handler'];

export const nodeFlags = (): string[] => [
  ...FLAGS,
  ...WHERE_KNOWN.filter((flag) => process.allowedNodeEnvironmentFlags.has(flag)),
];

export class Zygote {
  #forker!: Forker;
  #exited!: Promise<unknown>;

  constructor() {
    this.#start();
  }

  get forker(): Forker {
    if (!this.#forker.channel.isOpen) this.#start();
    return this.#forker;
  }

  async stop(): Promise<void> {
    this.#forker.dismiss();
    await this.#exited;
  }

  #start(): void {
    this.#forker = new Forker();
    const child = this.#forker.channel.handOver((fd) =>
      spawn(process.execPath, [...nodeFlags(), require.resolve('../runtime/zygote')], {
        stdio: ['ignore', 'ignore', 'inherit', fd],
        // In a session of its own it survives a signal to ktest's process group, and can clear up.
        detached: true,
      }),
    );
    this.#exited = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
  }
}
