// The agent's line to its host. Each piece of news leaves at once, since the guest may not live on.

import { createReadStream, openSync } from 'node:fs';
import { writeAll } from '../../shared/util/write-all';
import type { GuestMessage, HostMessage } from '../protocol';

const port = openSync(process.argv[2], 'r+');

export const send = (message: GuestMessage) => writeAll(port, `${JSON.stringify(message)}\n`);

export function listen(hear: (message: HostMessage) => void): void {
  let unfinished = '';
  createReadStream('', { fd: port, encoding: 'utf8' }).on('data', (text) => {
    const lines = (text as string).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) hear(JSON.parse(line));
  });
}
