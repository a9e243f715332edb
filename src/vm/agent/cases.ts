// Loads files and runs cases in the guest. Each piece of news leaves at once, since the guest may not live on.

import { Machine } from '../../runner/needs/machine';
import { discover, type PlannedCase, type PlannedFile, withCases } from '../../runner/plan/discover';
import type { TestFile } from '../../runner/plan/find-files';
import type { Host } from '../../runner/processes/file-process';
import { watchKernel } from '../../runner/run';
import { decide, type Run } from '../../runner/run-case';
import { startCases } from '../../runner/schedule';
import type { Session } from '../../runner/session';
import type { Stage } from '../../runner/stage';
import { isFailure } from '../../shared/events';
import { Lanes } from '../../shared/util/lanes';
import type { GuestMessage, GuestSettings } from '../protocol';

interface Link {
  send(message: GuestMessage): void;
  /** Resolves at the host's next `proceed`. */
  permission(): Promise<void>;
}

export class GuestCases {
  /** A lone file's first load is also its last, as in a local run. */
  #kept?: Host;

  constructor(
    private readonly session: Session,
    private readonly settings: GuestSettings,
    private readonly link: Link,
  ) {}

  async discover(file: TestFile, isOnlyFile: boolean): Promise<PlannedFile> {
    await this.#kept?.close();
    const [{ host, ...planned }] = await discover(this.session, [file]);
    this.#kept = isOnlyFile ? host : undefined;
    if (isOnlyFile || !host) return planned;
    const obstacle = await host.close();
    if (!obstacle) return withCases(file, host.cases, false);
    const { name } = file;
    return { ...planned, cases: [{ id: { name, file: name, fullName: name }, index: 0, obstacle }] };
  }

  async run(files: PlannedFile[]): Promise<void> {
    const { session, settings, link } = this;
    const kernel = watchKernel(settings.kernelLog, (text) => link.send({ type: 'warning', text }));
    const run: Run = {
      session,
      kernel,
      machine: new Machine(settings.kconfig),
      options: settings,
      bailed: false,
    };
    const lanes = new Lanes(settings.jobs ?? 1);
    let count = 0;
    for (const file of files) {
      await startCases(session, lanes, { ...file, host: this.#kept }, (stage, planned) =>
        this.#runCase(run, stage, planned, count++),
      );
    }
    await lanes.idle();
    kernel.close();
  }

  async #runCase(run: Run, stage: Stage, planned: PlannedCase, at: number): Promise<void> {
    const { send, permission } = this.link;
    send({ type: 'starting', at });
    await permission();
    const verdict = await decide(run, stage, planned, (event) => send({ type: 'log', at, event }));
    if (isFailure(verdict.status) && this.settings.bail) run.bailed = true;
    send({ type: 'ended', at, verdict });
  }
}
