// Boots guests before they are needed. Until one is taken it has loaded no module and no test code.

import { availableParallelism, freemem } from 'node:os';
import type { Booter, Variation } from './boot';
import type { Guest } from './guest';

const MOST_AHEAD = 3;
const CORES_A_BOOT = 2;
const DEFAULT_MEMORY = '2G';
/** Any other may name a disk, a port or a device, which two machines cannot have at once. */
const SHAREABLE = /^--?(?:accel|enable-kvm|cpu|smp|m|name)$/;

/** How many guests may boot or wait beside the one in use. */
export function roomAhead(
  qemuArgs: string[],
  cores = availableParallelism(),
  freeBytes = Math.min(freemem(), process.constrainedMemory() || Infinity),
): number {
  if (qemuArgs.some((word) => word.startsWith('-') && !SHAREABLE.test(word))) return 0;
  const at = qemuArgs.findLastIndex((word) => /^--?m$/.test(word));
  const size = /^(?:size=)?([\d.]+)([MGT]?)(?:,|$)/i.exec(at < 0 ? DEFAULT_MEMORY : qemuArgs[at + 1]);
  if (!size) return 0;
  const bytes = Number(size[1]) * 1024 ** (2 + 'MGT'.indexOf(size[2].toUpperCase()));
  return Math.max(0, Math.floor(Math.min(MOST_AHEAD, cores / CORES_A_BOOT, freeBytes / bytes - 1)));
}

export class Reserve {
  readonly #ahead: Promise<Guest>[] = [];
  /** Those that have been started and not handed out. */
  readonly #own = new Set<Guest>();
  #expected = 0;
  #hasBegun = false;
  #isClosed = false;

  constructor(
    private readonly booter: Booter,
    private readonly room: number,
    private readonly variation: Variation,
  ) {}

  /** Says how many more will be taken. */
  expect(count: number): void {
    this.#expected = count;
    if (this.#hasBegun) this.#fill();
  }

  /** Throws `GuestLost` if it did not come up. */
  async take(): Promise<Guest> {
    this.#hasBegun = true;
    const booting = this.#ahead.shift() ?? this.#start();
    this.#expected--;
    this.#fill();
    const guest = await booting;
    this.#own.delete(guest);
    this.#fill();
    return guest;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...[...this.#own].map((guest) => guest.stop()), ...this.#ahead]);
  }

  #fill(): void {
    const { isSettled, isDebugged } = this.booter;
    if (this.#isClosed || !isSettled || isDebugged) return;
    while (this.#ahead.length < Math.min(this.room, this.#expected)) this.#ahead.push(this.#start());
  }

  #start(): Promise<Guest> {
    const booting = this.booter.boot({
      ...this.variation,
      meet: (guest, patience) => {
        this.#own.add(guest);
        // The first boot may have just settled the accelerator.
        queueMicrotask(() => this.#fill());
        return guest.call('start', this.booter.settings, patience);
      },
    });
    // A failure is for whoever takes it.
    booting.catch(() => {});
    return booting;
  }
}
