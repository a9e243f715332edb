// Turns chunks of bytes into text, in the encoding that the first bytes show.

import { StringDecoder } from 'node:string_decoder';

type Decode = (bytes: Uint8Array) => string;

const ENOUGH_TO_TELL = 4;

function encodingOf(head: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  // Line noise can look like a byte-order mark, but a log in UTF-16 also has zero bytes.
  if (!head.subarray(0, 256).includes(0)) return 'utf-8';
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, 16);
  const zeroAtEvery = (parity: number) => sample.every((byte, at) => (byte === 0) === (at % 2 === parity));
  if (zeroAtEvery(1)) return 'utf-16le';
  return zeroAtEvery(0) ? 'utf-16be' : 'utf-8';
}

function decoderFor(head: Buffer): Decode {
  const encoding = encodingOf(head);
  if (encoding === 'utf-8') {
    const faster = new StringDecoder('utf8');
    return (bytes) => faster.write(bytes);
  }
  const decoder = new TextDecoder(encoding);
  return (bytes) => decoder.decode(bytes, { stream: true });
}

/** Bytes that are not valid become U+FFFD. */
export class Decoder {
  private head = Buffer.alloc(0);
  private decode?: Decode;

  write(bytes: Uint8Array): string {
    if (this.decode) return this.decode(bytes);
    this.head = Buffer.concat([this.head, bytes]);
    if (this.head.length < ENOUGH_TO_TELL) return '';
    this.decode = decoderFor(this.head);
    return this.decode(this.head);
  }

  end(): string {
    return this.decode ? '' : this.head.toString();
  }
}
