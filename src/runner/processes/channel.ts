// The runner's end of a socket to the zygote, a file process or a supervisor.

import { closeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { type FrameType, native } from '../../shared/addon';

const HEADER = 8;
/** Reading into one buffer bypasses Node's streams. */
const inbox = Buffer.allocUnsafe(64 * 1024);

export class Channel {
  onFrame: (type: FrameType, payload: Buffer) => void = () => {};
  /** Resolves when either end has closed it. */
  readonly closed: Promise<void>;
  readonly #socket: Socket;
  readonly #fd: number;
  readonly #peerFd: number;
  #chunks: Buffer[] = [];
  #buffered = 0;
  #needed = HEADER;

  constructor(ends = native.socketPair()) {
    [this.#fd, this.#peerFd] = ends;
    const callback = (length: number): void => this.#receive(Buffer.from(inbox.subarray(0, length)));
    const onread = { buffer: inbox, callback };
    this.#socket = new Socket({ fd: this.#fd, writable: false, onread } as SocketConstructorOpts);
    this.#socket.on('end', () => this.close()).on('error', () => {});
    this.closed = new Promise((resolve) => this.#socket.on('close', () => resolve()));
  }

  get isOpen(): boolean {
    return !this.#socket.destroyed;
  }

  /** Lends the other end to `give`, which passes it to another process, and then lets go of it. */
  handOver<T>(give: (fd: number) => T): T {
    try {
      return give(this.#peerFd);
    } finally {
      closeSync(this.#peerFd);
    }
  }

  send(type: FrameType, message?: unknown, fd = -1): void {
    if (this.isOpen && !native.sendFrame(this.#fd, type, JSON.stringify(message) ?? '', fd)) this.close();
  }

  close(): void {
    this.#socket.destroy();
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    if (this.#buffered < this.#needed) return;
    let bytes = this.#chunks.length === 1 ? chunk : Buffer.concat(this.#chunks);
    for (;;) {
      this.#needed = bytes.length < HEADER ? HEADER : HEADER + bytes.readUInt32LE(4);
      if (bytes.length < this.#needed) break;
      this.onFrame(bytes.readUInt32LE(0), bytes.subarray(HEADER, this.#needed));
      bytes = bytes.subarray(this.#needed);
    }
    this.#chunks = bytes.length ? [bytes] : [];
    this.#buffered = bytes.length;
  }
}
