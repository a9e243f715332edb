// Node's own streams buffer what a pipe will not take at once, and a crash would lose it.

import { Writable } from 'node:stream';
import { print } from './journal';

export function useUnbufferedStdio(names: readonly ('stdout' | 'stderr')[] = ['stdout', 'stderr']): void {
  for (const name of names) {
    const fd = name === 'stdout' ? 1 : 2;
    const stream = new Writable({
      write(chunk: Buffer, _encoding, done) {
        print(fd, chunk);
        done();
      },
    });
    // Piping a child's output here must not end the stream.
    Object.assign(stream, { fd, _isStdio: true });
    Object.defineProperty(process, name, { get: () => stream, enumerable: true, configurable: true });
  }
}
