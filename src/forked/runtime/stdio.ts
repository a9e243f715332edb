// Node's own streams buffer what a pipe will not take at once, and a crash would lose it.

import { Writable } from 'node:stream';
import { print } from './journal';

const DESCRIPTORS = { stdout: 1, stderr: 2 };

export type StreamName = keyof typeof DESCRIPTORS;

function writerTo(name: StreamName): Writable['_write'] {
  return (chunk: Uint8Array | string, encoding, done) => {
    print(DESCRIPTORS[name], typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk);
    done();
  };
}

export function replaceStdio(): void {
  for (const name of ['stdout', 'stderr'] as const) {
    // Piping a child's output here must not end the stream.
    const stream = Object.assign(new Writable({ write: writerTo(name) }), {
      fd: DESCRIPTORS[name],
      _isStdio: true,
    });
    Object.defineProperty(process, name, { get: () => stream, enumerable: true, configurable: true });
  }
}

/** A worker's stream goes by way of the main thread, which may be blocked. Node needs the object itself to stay. */
export function shortCircuitWorkerStream(name: StreamName): void {
  Object.assign(process[name], { _write: writerTo(name), _writev: null });
}
