// The host's side of one boot: calls to the agent, and noticing that the guest has died or hangs.

import { createInterface } from 'node:readline';
import type { TransformFailure } from 'esbuild';
import type { Session } from '../runner/session';
import { transformHere } from '../shared/loader/compile';
import type { Fault } from '../shared/probes';
import { UserError } from '../shared/util/user-error';
import { type ConsoleLog, ConsoleTail } from './console';
import type { Calls, CaseMessage, GuestMessage, HostMessage } from './protocol';
import type { Qemu } from './qemu';

/** The guest is gone, so a call has no answer. */
export class GuestLost extends Error {
  constructor(
    reason: string,
    readonly kind: 'died' | 'hung' | 'interrupted',
    readonly consoleText = '',
    readonly fault?: Fault,
  ) {
    super(reason);
  }
}

export interface Patience {
  /** Asked again and again, so it may change while the call is open. */
  seconds(): number;
  /** Counts from the guest's last sign of life, not from the call. */
  ofSilence?: boolean;
}

export interface GuestContext {
  session: Session;
  log: ConsoleLog;
}

const TICK_SECONDS = 0.1;
/** A panic that does not end in a reboot has this long to finish its report. */
const SECONDS_AFTER_PANIC = 15;

export class Guest {
  readonly console = new ConsoleTail();
  onCase?: (message: CaseMessage) => void;
  /** Resolves once QEMU is gone. */
  readonly #lost: Promise<GuestLost>;
  #loss?: GuestLost;
  #verdict?: Pick<GuestLost, 'message' | 'kind'>;
  #open?: { resolve(value: unknown): void; reject(error: unknown): void };
  #silentFor = 0;
  /** The console's lines that `readConsole` has yet to hand out, once it has been called. */
  #unread: string[] = [];
  #onUnread?: () => void;

  constructor(
    readonly qemu: Qemu,
    private readonly context: GuestContext,
  ) {
    const log = context.log.addBoot();
    qemu.console.setEncoding('utf8').on('data', (text: string) => {
      log.write(text.replaceAll('\r', ''));
      this.console.take(text);
    });
    createInterface({ input: qemu.port })
      .on('error', () => {})
      .on('line', (line) => this.#hear(line));
    this.#lost = qemu.ended.then((how) => {
      log.end();
      this.#loss = this.#explain(how);
      this.#onUnread?.();
      return this.#loss;
    });
  }

  async call<Name extends keyof Calls>(
    name: Name,
    argument: Parameters<Calls[Name]>[0],
    patience: Patience,
  ): Promise<ReturnType<Calls[Name]>> {
    const answered = new Promise((resolve, reject) => {
      this.#open = { resolve, reject };
    });
    this.send({ type: 'call', name, argument });
    const watchdog = this.#watch(patience);
    try {
      const answer = await Promise.race([answered, this.#lost]);
      if (answer instanceof GuestLost) throw answer;
      this.console.forget();
      return answer as ReturnType<Calls[Name]>;
    } finally {
      clearInterval(watchdog);
    }
  }

  /** Hands `take` the console's lines until it returns something. The next call goes on from there. */
  async readConsole<T>(take: (line: string) => T | undefined, patience: Patience): Promise<T> {
    this.console.onLine ??= (line) => {
      this.#unread.push(line);
      this.#onUnread?.();
    };
    const watchdog = this.#watch(patience);
    try {
      for (;;) {
        for (let line = this.#unread.shift(); line !== undefined; line = this.#unread.shift()) {
          const result = take(line);
          if (result !== undefined) return result;
        }
        if (this.#loss) throw this.#loss;
        await new Promise<void>((resolve) => {
          this.#onUnread = resolve;
        });
      }
    } finally {
      clearInterval(watchdog);
    }
  }

  send(message: HostMessage): void {
    this.qemu.port.write(`${JSON.stringify(message)}\n`);
  }

  async stop(): Promise<void> {
    this.qemu.kill();
    await this.#lost;
  }

  /** Counts ticks, not the clock: time in which ktest was stopped or held up by its reader is not the guest's. */
  #watch({ seconds, ofSilence }: Patience): NodeJS.Timeout {
    let waited = 0;
    this.#silentFor = 0;
    return setInterval(() => {
      waited += TICK_SECONDS;
      this.#silentFor += TICK_SECONDS;
      const { interruption } = this.context.session.limits;
      if (interruption) this.#end(interruption, 'interrupted');
      else if (this.console.lastWords && this.#silentFor > SECONDS_AFTER_PANIC && !this.qemu.isDebugged)
        this.qemu.kill();
      else if ((ofSilence ? this.#silentFor : waited) > seconds())
        this.#end(`The guest hung: no answer in ${Math.round(seconds())} s`, 'hung');
    }, TICK_SECONDS * 1000);
  }

  #end(message: string, kind: GuestLost['kind']): void {
    this.#verdict ??= { message, kind };
    this.qemu.kill();
  }

  #hear(line: string): void {
    if (this.#verdict) return;
    // What the console said first is heard first.
    this.qemu.console.poll();
    this.#silentFor = 0;
    let message: GuestMessage;
    try {
      message = JSON.parse(line);
    } catch {
      // A guest that dies in the middle of a line is explained by its console.
      return void (this.qemu.port.readableEnded || this.#end('The guest sent something unreadable', 'died'));
    }
    try {
      this.#handle(message);
    } catch (error) {
      this.#open?.reject(error);
    }
  }

  #handle(message: GuestMessage): void {
    if (message.type === 'answer') this.#open?.resolve(message.value);
    else if (message.type === 'refusal') throw new UserError(message.text);
    else if (message.type === 'warning') this.context.session.warn(message.text);
    else if (message.type === 'read') this.context.session.sources.onRead?.(message.path);
    else if (message.type === 'transform') void this.#transform(message);
    else if ('at' in message) this.onCase?.(message);
  }

  /** The text comes from the guest, whose files may differ from the host's. None of it runs here. */
  async #transform({ id, source, options }: Extract<GuestMessage, { type: 'transform' }>): Promise<void> {
    try {
      this.send({ type: 'transformed', id, result: await transformHere(source, options) });
    } catch (error) {
      const { message, errors } = error as TransformFailure;
      this.send({ type: 'transformed', id, failure: { message, errors } });
    }
  }

  #explain(qemuEnd: string | undefined): GuestLost {
    const { log } = this.context;
    const excerpt = this.console.excerpt();
    const text =
      excerpt && `The guest's console${log.isKept ? ` (in full in ${log.path})` : ''}:\n${excerpt}`;
    if (this.#verdict)
      return new GuestLost(this.#verdict.message, this.#verdict.kind, text, this.console.fault);
    const ofQemu = qemuEnd && [`QEMU ${qemuEnd}`, this.qemu.complaints()].filter(Boolean).join(': ');
    const reason = this.console.lastWords ?? ofQemu ?? 'The guest stopped: it was reset or powered off';
    return new GuestLost(reason, 'died', text, this.console.fault);
  }
}
