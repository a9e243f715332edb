// `--shell`: joins the user's terminal, or a script on standard input, to a shell on a console of its own in the guest.

import type { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Session } from '../runner/session';
import { UserError } from '../shared/util/user-error';
import type { Guest } from './guest';
import { GUEST_FOLDER } from './protocol';

/** Follows the shell's last output, with its status in three digits. */
const FAREWELL = '\x1b_ktest-shell-exit ';
const STATUS_DIGITS = 3;
const CTRL_RIGHT_BRACKET = 0x1d;

/** Waits for the host's line, which comes once the modules are loaded. */
export const SHELL_SERVICE = `bb=${GUEST_FOLDER}/busybox
farewell() { printf '\\033${FAREWELL.slice(1)}%0${STATUS_DIGITS}d' $?; }
read -r KTEST_TIMEOUT_SCALE rows columns script_size
export KTEST_TIMEOUT_SCALE
if [ "$script_size" ]; then
  $bb head -c $script_size >${GUEST_FOLDER}/script
  { /bin/sh ${GUEST_FOLDER}/script </dev/null 2>&1; farewell; } | $bb cat
else
  $bb stty sane rows $rows cols $columns
  trap : INT QUIT
  for SHELL in "$SHELL" /bin/bash /bin/sh; do "$SHELL" -c : >/dev/null 2>&1 && break; done
  "$SHELL" -i
  farewell
fi
# The end of a session would drop what the console has yet to send.
exec $bb sleep 2147483647
`;

/** Returns a function that takes the console's bytes, passes on the shell's own, and gives its status at the end. */
export function farewellFinder(pass: (bytes: Buffer) => void): (chunk: Buffer) => number | undefined {
  let held = '';
  return (chunk) => {
    const text = held + chunk.toString('latin1');
    let at = text.indexOf(FAREWELL);
    if (at < 0) at = text.lastIndexOf(FAREWELL[0]);
    if (at < 0 || !FAREWELL.startsWith(text.slice(at, at + FAREWELL.length))) at = text.length;
    pass(Buffer.from(text.slice(0, at), 'latin1'));
    held = text.slice(at);
    const status = held.slice(FAREWELL.length, FAREWELL.length + STATUS_DIGITS);
    return status.length === STATUS_DIGITS ? Number(status) : undefined;
  };
}

/** Resolves to the shell's exit status. `timeoutScale` is for the runs of ktest in it. */
export async function openShell(guest: Guest, { limits, warn }: Session, timeoutScale = 1): Promise<number> {
  const { stdin, stdout, stderr } = process;
  const terminal = guest.qemu.terminal as Duplex;
  let watchdog: NodeJS.Timeout | undefined;
  guest.qemu.console.on('data', (text: string) => stderr.write(text.replaceAll('\r', '')));
  try {
    return await new Promise<number>((resolve, reject) => {
      const giveUp = (why: string) => reject(new UserError(why));
      watchdog = setInterval(() => limits.interruption && giveUp(limits.interruption), 100);
      void guest.qemu.ended.then(() => giveUp(guest.console.lastWords ?? 'the guest has stopped'));
      stdout.on('error', () => giveUp('the reader of the output has left'));
      const take = farewellFinder((bytes) => stdout.write(bytes));
      terminal.on('data', (chunk) => {
        const status = take(chunk);
        if (status !== undefined) resolve(status);
      });
      const opening = `${timeoutScale} ${stdout.rows || 24} ${stdout.columns || 80}`;
      if (!stdin.isTTY) {
        const send = (script: Buffer) =>
          terminal.write(Buffer.concat([Buffer.from(`${opening} ${script.length}\n`), script]));
        return void buffer(stdin).then(send, reject);
      }
      warn('this is a shell in the guest: leave it with exit, or with Ctrl-] if the guest hangs');
      terminal.write(`${opening}\n`);
      // Until the shell speaks, its console is not set up for typing.
      terminal.once('data', () =>
        stdin.setRawMode(true).on('data', (keys: Buffer) => {
          if (keys.includes(CTRL_RIGHT_BRACKET)) giveUp('stopped by Ctrl-]');
          else terminal.write(keys);
        }),
      );
    });
  } finally {
    clearInterval(watchdog);
    if (stdin.isTTY) stdin.setRawMode(false);
    stdin.destroy();
  }
}
