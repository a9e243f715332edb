// Boots guests from one recipe: with KVM if that turns out to work, and emulated otherwise.

import { existsSync } from 'node:fs';
import type { RunSettings } from '../runner/run';
import { statIfPossible } from '../shared/util/files';
import { isForeign } from './architecture';
import { cpio, type Entry } from './cpio';
import { Guest, type GuestContext, GuestLost, type Patience } from './guest';
import { kvmFault, recallKvm, rememberKvm } from './kvm';
import { type Accelerator, type BootRecipe, chosenAccelerator, startQemu } from './qemu';

/** How much longer every limit is under emulation. */
const EMULATION_SCALE = 10;
const BOOT_SECONDS = 60;
/** A KVM that works has the kernel talking long before this. */
const KVM_SILENCE_SECONDS = 15;
/** A kernel that stands at a breakpoint has not hung. */
const DEBUGGER_SCALE = 1e6;

const MOST_RACES = 2;

/** How one boot differs from the recipe. */
export interface Variation {
  kernelArgs?: string[];
  /** Added to the initramfs. `instead` in the guest's folder is a script that takes the agent's place. */
  files?: Entry[];
  /** Waits for the guest to come up, where that is not the agent's first answer. */
  meet?(guest: Guest, patience: Patience): Promise<{ release: string }>;
}

export class Booter {
  /** The guest's kernel, once one has booted. */
  release?: string;
  #accelerator: Accelerator;
  #mayFallBack: boolean;

  constructor(
    private readonly recipe: BootRecipe,
    private readonly given: RunSettings,
    private readonly context: GuestContext,
  ) {
    const chosen = chosenAccelerator(recipe.qemuArgs);
    this.#mayFallBack = !chosen && !isForeign(recipe.kernel.arch);
    this.#accelerator = chosen ?? (this.#mayFallBack ? 'kvm' : 'tcg');
  }

  /** Until the accelerator is known, guests must boot one at a time. */
  get isSettled(): boolean {
    return !this.#mayFallBack;
  }

  /** Every boot then waits for the user, so none should be made on the off chance. */
  get isDebugged(): boolean {
    return this.recipe.gdb !== undefined;
  }

  get settings(): RunSettings {
    const ofMachine = this.#accelerator === 'kvm' ? 1 : EMULATION_SCALE;
    const scale = this.isDebugged ? DEBUGGER_SCALE : ofMachine;
    return { ...this.given, timeoutScale: (this.given.timeoutScale ?? 1) * scale };
  }

  /** Throws `GuestLost` if the guest does not come up. */
  async boot(variation: Variation = {}, racesLost = 0): Promise<Guest> {
    const { kernelArgs = [], files, meet } = variation;
    if (this.#mayFallBack) {
      const fault = (await kvmFault(this.recipe.qemu, this.recipe.kernel.arch)) ?? recallKvm(this.#trial);
      if (fault && this.#mayFallBack) {
        this.#emulate();
        this.#warnOfKvm(fault);
      }
    }
    const recipe = {
      ...this.recipe,
      kernelArgs: [...this.recipe.kernelArgs, ...kernelArgs],
      initramfs: files ? Buffer.concat([this.recipe.initramfs, cpio(files)]) : this.recipe.initramfs,
    };
    const guest = new Guest(startQemu(recipe, this.#accelerator, this.context.session.warn), this.context);
    const { settings } = this;
    const limit = BOOT_SECONDS * (settings.timeoutScale ?? 1);
    const seconds = () =>
      this.#mayFallBack && !guest.console.hasBanner && !this.isDebugged ? KVM_SILENCE_SECONDS : limit;
    try {
      const { release } = await (meet?.(guest, { seconds }) ?? guest.call('start', settings, { seconds }));
      // No case is to blame for it, and every later boot would repeat it.
      const { firstReport } = guest.console;
      if (firstReport && !this.release)
        this.context.session.warn(`the kernel reported while booting: ${firstReport}`);
      this.release = release;
      this.#mayFallBack = false;
      return guest;
    } catch (error) {
      await guest.stop();
      if (this.#isRaceOfQemu(guest) && racesLost < MOST_RACES) return this.boot(variation, racesLost + 1);
      if (!this.#isFaultOfKvm(error, guest)) throw error;
      this.#emulate();
      const emulated = await this.boot(variation);
      const why = (guest.qemu.complaints() || (error as Error).message).split('\n', 1)[0];
      if ((error as GuestLost).kind === 'hung') rememberKvm(this.#trial, why);
      this.#warnOfKvm(why);
      return emulated;
    }
  }

  /** A KVM that runs a loop may still fail at one kernel. */
  get #trial(): string {
    const { qemu, kernel, kernelArgs, qemuArgs } = this.recipe;
    return [qemu, kernel.image, statIfPossible(kernel.image)?.ctimeMs, ...kernelArgs, ...qemuArgs].join(' ');
  }

  #emulate(): void {
    this.#accelerator = 'tcg';
    this.#mayFallBack = false;
  }

  #warnOfKvm(why: string): void {
    if (existsSync('/dev/kvm'))
      this.context.session.warn(`KVM does not work here, so the guest is emulated (${why})`);
  }

  /** QEMU's emulated CPUs can keep running code that another is patching. A kernel that is at fault dies again. */
  #isRaceOfQemu({ console }: Guest): boolean {
    const isRace = this.#accelerator === 'tcg' && /^(?:Oops: )?int3: /.test(console.firstReport ?? '');
    if (isRace) this.context.session.warn(`the emulated guest died as it booted: ${console.firstReport}`);
    return isRace;
  }

  #isFaultOfKvm(error: unknown, { console, qemu }: Guest): boolean {
    if (!this.#mayFallBack || !(error instanceof GuestLost) || error.kind === 'interrupted') return false;
    return (!console.hasBanner && !this.isDebugged) || /kvm/i.test(qemu.complaints());
  }
}
