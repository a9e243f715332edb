// Reads what is added to /dev/kmsg, or to a text file that stands in for it.

import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { native } from '../addon';

export const DEFAULT_KERNEL_LOG = '/dev/kmsg';

export interface KernelLine {
  /** The same for every reader: the message's number or offset, and the line's place in it. */
  id: string | number;
  text: string;
}

const KMSG_HEADER = /^\d+,(\d+),\d+,[^;]*;/;
/** A priority, a time and a caller, as consoles and dmesg print them. */
const CONSOLE_PREFIX = /^\uFEFF?(?:<\d+>\s?)?(?:\[[^\]]*\d[^\]]*\] ?){0,2}/;

/** The device writes control characters, a message's inner newlines and all but ASCII as `\xNN`. */
const unescaped = (text: string): string =>
  text.replace(/\\x([0-9a-f]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

export class LogSource {
  /** Set when the ring buffer overtook this reader. Clear it once it is reported. */
  overrun = false;
  readonly #fd: number;
  readonly #isDevice: boolean;
  readonly #buffer = Buffer.allocUnsafe(65536);
  #unfinished = '';
  #offset: number;

  /** Starts at the end. Throws where the log cannot be read. */
  constructor(path: string) {
    this.#fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(this.#fd);
    this.#isDevice = stats.isCharacterDevice();
    this.#offset = stats.size;
    if (stats.isDirectory()) throw new Error('it is a folder');
    native.seekToEnd(this.#fd);
  }

  *newLines(): Iterable<KernelLine> {
    for (let chunk = this.#read(); chunk; chunk = this.#read()) {
      // Latin-1 keeps one character a byte, so that offsets agree however reads are split.
      const lines = (this.#unfinished + chunk).split('\n');
      this.#unfinished = lines.pop() ?? '';
      for (const line of lines) {
        const header = KMSG_HEADER.exec(line);
        const place = this.#isDevice ? header?.[1] : this.#offset;
        this.#offset += line.length + 1;
        // The device follows a message with its properties, indented.
        if (this.#isDevice && !header) continue;
        const bytes = header ? unescaped(line.slice(header[0].length)) : line;
        const message = Buffer.from(bytes, 'latin1').toString();
        for (const [index, text] of (header ? message : message.replace(CONSOLE_PREFIX, ''))
          .split('\n')
          .entries())
          yield { id: `${place}.${index}`, text: text.trimEnd() };
      }
    }
  }

  close(): void {
    closeSync(this.#fd);
  }

  #read(): string {
    while (native.isReadable(this.#fd)) {
      try {
        return this.#buffer.toString('latin1', 0, readSync(this.#fd, this.#buffer));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EPIPE') break;
        this.overrun = true;
      }
    }
    return '';
  }
}
