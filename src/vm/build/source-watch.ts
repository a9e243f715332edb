// Notices edits in a kernel's tree. It has too many files to poll, so this listens to its folders.

import { type FSWatcher, lstatSync, readdirSync, watch } from 'node:fs';
import { join, relative } from 'node:path';
import { UserError } from '../../shared/util/user-error';

/** Results and editors' backups may land in the tree too, and must not start a run. */
const SOURCE =
  /^(?:Kconfig|Makefile|Kbuild)(?:[.-][\w.-]*\w)?$|^\w.*\.(?:[chSly]|rs|lds|tbl|sh|pl|py|awk|asn1|dtsi?|bc|inc)$|^(?:sysreg|cpucaps)$/;
const NOT_BUILT = /^(?:Documentation|LICENSES|tools\/(?:testing|perf))$|(?:^|\/)(?:\.|node_modules$)/;
/** A checkout changes many files, and is over when they have been still for this long. */
const SETTLE_MS = 300;

export class SourceWatch {
  readonly #watchers = new Map<string, FSWatcher>();
  #changedAt?: number;
  #failure?: unknown;

  constructor(
    private readonly tree: string,
    private readonly sourceArch: string,
  ) {
    this.#add(tree);
  }

  get hasChanged(): boolean {
    if (this.#failure) throw this.#failure;
    return performance.now() - (this.#changedAt ?? Infinity) > SETTLE_MS;
  }

  forget(): void {
    this.#changedAt = undefined;
  }

  #add(folder: string): void {
    const name = relative(this.tree, folder);
    if (NOT_BUILT.test(name) || (/^arch\/[^/]+$/.test(name) && name !== `arch/${this.sourceArch}`)) return;
    try {
      // A folder that was removed and made again has lost its watch.
      this.#watchers.get(folder)?.close();
      const watcher = watch(folder, { persistent: false }, (_, entry) => entry && this.#hear(folder, entry));
      this.#watchers.set(
        folder,
        watcher.on('error', () => {}),
      );
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (entry.isDirectory()) this.#add(join(folder, entry.name));
        else if (SOURCE.test(entry.name)) this.#changedAt = performance.now();
      }
    } catch (error) {
      if (error instanceof UserError) throw error;
      const { code } = error as NodeJS.ErrnoException;
      const limit = { ENOSPC: 'max_user_watches', EMFILE: 'max_user_instances' }[code ?? ''];
      if (limit)
        throw new UserError(`cannot watch all of ${this.tree}: raise the sysctl fs.inotify.${limit}`);
    }
  }

  #hear(folder: string, entry: string): void {
    const path = join(folder, entry);
    if (SOURCE.test(entry)) this.#changedAt = performance.now();
    try {
      if (lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) this.#add(path);
    } catch (error) {
      if (error instanceof UserError) this.#failure = error;
    }
  }
}
