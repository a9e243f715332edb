// Boots guests from one recipe: with KVM if that turns out to work, and emulated otherwise.

import { existsSync } from 'node:fs';
import type { RunSettings } from '../runner/run';
import { statIfPossible } from '../shared/util/files';
import { architecture } from './architecture';
import { Guest, type GuestContext, GuestLost } from './guest';
import { kvmFault, recallKvm, rememberKvm } from './kvm';
import { type Accelerator, type BootRecipe, chosenAccelerator, startQemu } from './qemu';

/** How much longer every limit is under emulation. */
const EMULATION_SCALE = 10;
const BOOT_SECONDS = 60;
/** A KVM that works has the kernel talking long before this. */
const KVM_SILENCE_SECONDS = 15;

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
    this.#accelerator = chosen ?? 'kvm';
    this.#mayFallBack = !chosen;
  }

  get settings(): RunSettings {
    const scale = this.#accelerator === 'kvm' ? 1 : EMULATION_SCALE;
    return { ...this.given, timeoutScale: (this.given.timeoutScale ?? 1) * scale };
  }

  /** Throws `GuestLost` if the guest does not come up. */
  async boot(): Promise<Guest> {
    if (this.#mayFallBack) {
      const fault = (await kvmFault(this.recipe.qemu, architecture())) ?? recallKvm(this.#trial);
      if (fault) this.#emulate();
      if (fault) this.#warnOfKvm(fault);
    }
    const guest = new Guest(startQemu(this.recipe, this.#accelerator), this.context);
    const { settings } = this;
    const limit = BOOT_SECONDS * (settings.timeoutScale ?? 1);
    const seconds = () => (this.#mayFallBack && !guest.console.hasBanner ? KVM_SILENCE_SECONDS : limit);
    try {
      const { release } = await guest.call('start', settings, { seconds });
      // No case is to blame for it, and every later boot would repeat it.
      const { firstReport } = guest.console;
      if (firstReport && !this.release)
        this.context.session.warn(`the kernel reported while booting: ${firstReport}`);
      this.release = release;
      this.#mayFallBack = false;
      return guest;
    } catch (error) {
      await guest.stop();
      if (!this.#isFaultOfKvm(error, guest)) throw error;
      this.#emulate();
      const emulated = await this.boot();
      const why = (guest.qemu.complaints() || (error as Error).message).split('\n', 1)[0];
      if ((error as GuestLost).kind === 'hung') rememberKvm(this.#trial, why);
      this.#warnOfKvm(why);
      return emulated;
    }
  }

  /** A KVM that runs a loop may still fail at one kernel. */
  get #trial(): string {
    const { qemu, image, kernelArgs, qemuArgs } = this.recipe;
    return [qemu, image, statIfPossible(image)?.ctimeMs, ...kernelArgs, ...qemuArgs].join(' ');
  }

  #emulate(): void {
    this.#accelerator = 'tcg';
    this.#mayFallBack = false;
  }

  #warnOfKvm(why: string): void {
    if (existsSync('/dev/kvm'))
      this.context.session.warn(`KVM does not work here, so the guest is emulated (${why})`);
  }

  #isFaultOfKvm(error: unknown, { console, qemu }: Guest): boolean {
    if (!this.#mayFallBack || !(error instanceof GuestLost) || error.kind === 'interrupted') return false;
    return !console.hasBanner || /kvm/i.test(qemu.complaints());
  }
}
