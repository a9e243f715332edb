// The request loop of a process that forks supervisors: the zygote, or a file process.

import { FrameType, native, type ReceivedFrame } from '../../shared/addon';
import type { JobCommand, Report, Request } from '../../shared/protocol';
import { afterFork } from './identity';
import type { Steps } from './steps';

type HookRequest = Extract<Request, { index: number }>;

export function send(channel: number, report: Report): void {
  native.sendFrame(channel, FrameType.Message, JSON.stringify(report), -1);
}

/** Without the runner there is nothing left to do, and nothing may stay behind. */
export function receive(channel: number): ReceivedFrame {
  const frame = native.receiveFrame(channel);
  if (frame) return frame;
  native.killDescendants();
  return native.exit(0);
}

/** Returns only in a job that one of the supervisors forked, with its command. */
export function* serve(channel: number, runHook?: (request: HookRequest) => Steps): Steps<JobCommand> {
  for (;;) {
    const { text, fd } = receive(channel);
    const request: Request = JSON.parse(text);
    let value: unknown;
    switch (request.type) {
      case 'forkSupervisor':
        value = native.forkSupervisor(fd, channel);
        if (value !== 0) break;
        afterFork();
        return JSON.parse(native.awaitCommand());
      case 'preloadSys':
        require('../sys');
        break;
      case 'reapSupervisor':
        native.reapSupervisor(request.pid, request.lost);
        break;
      case 'exit':
        for (const pid of request.supervisors) native.reapSupervisor(pid, false);
        return native.exit(0);
      default:
        if (runHook) yield* runHook(request);
    }
    send(channel, { type: 'reply', value });
  }
}
