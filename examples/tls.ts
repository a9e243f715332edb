// Kernel TLS on loopback. There is no handshake: both ends are simply given the same key.

import { createDecipheriv, randomBytes } from 'node:crypto';
import { ASSERT_EQ, ASSERT_GE, EXPECT_EQ, EXPECT_ERRNO, EXPECT_MEMEQ, fixture, skip, testF, variant } from 'ktest';
import {
  AF_INET,
  accept,
  bind,
  close,
  connect,
  EAGAIN,
  EBADMSG,
  ENOENT,
  errno,
  getsockname,
  htonl,
  INADDR_LOOPBACK,
  listen,
  MSG_DONTWAIT,
  MSG_PEEK,
  MSG_WAITALL,
  memfd_create,
  recv,
  SOCK_STREAM,
  SOL_TCP,
  SOL_TLS,
  send,
  sendfile,
  setsockopt,
  sockaddr_in,
  socket,
  TCP_ULP,
  TLS_1_2_VERSION,
  TLS_1_3_VERSION,
  TLS_CIPHER_AES_GCM_128,
  TLS_RX,
  TLS_TX,
  tls12_crypto_info_aes_gcm_128,
  write,
} from 'ktest/sys';

const MESSAGE = Buffer.from('sent through kernel TLS');
const HEADER_SIZE = 5;
const TAG_SIZE = 16;
const LARGEST_PAYLOAD = 16384;
const APPLICATION_DATA = 23;

type Keys = tls12_crypto_info_aes_gcm_128;

function tcpPair(): { tx: number; rx: number } {
  const listener = socket(AF_INET, SOCK_STREAM, 0);
  const address = new sockaddr_in({ sin_family: AF_INET, sin_addr: { s_addr: htonl(INADDR_LOOPBACK) } });
  ASSERT_EQ(0, bind(listener, address));
  ASSERT_EQ(0, getsockname(listener, address));
  ASSERT_EQ(0, listen(listener, 1));
  const tx = socket(AF_INET, SOCK_STREAM, 0);
  ASSERT_EQ(0, connect(tx, address));
  const rx = accept(listener);
  ASSERT_GE(rx, 0);
  close(listener);
  return { tx, rx };
}

function startTls(fd: number, direction: number, keys: Keys): void {
  ASSERT_EQ(0, setsockopt(fd, SOL_TCP, TCP_ULP, 'tls', 3), () => {
    if (errno() === ENOENT) skip('TLS is neither built in nor loaded (modprobe tls)');
  });
  ASSERT_EQ(0, setsockopt(fd, SOL_TLS, direction, keys), () => {
    if (errno() === ENOENT) skip('the kernel has no gcm(aes)');
  });
}

function sendAll(fd: number, bytes: Buffer): void {
  ASSERT_EQ(bytes.length, send(fd, bytes, bytes.length, 0));
}

function receive(fd: number, size: number, flags = 0): Buffer {
  const seen = Buffer.alloc(size);
  ASSERT_EQ(size, recv(fd, seen, size, flags | MSG_WAITALL));
  return seen;
}

/** The records that the kernel makes of `messages`, caught by a peer that speaks plain TCP. */
function recordsOf(keys: Keys, ...messages: Buffer[]): Buffer[] {
  const { tx, rx } = tcpPair();
  startTls(tx, TLS_TX, keys);
  return messages.map((message) => {
    sendAll(tx, message);
    const header = receive(rx, HEADER_SIZE);
    return Buffer.concat([header, receive(rx, header.readUInt16BE(3))]);
  });
}

/** Opens a connection's first record without the kernel's help. Throws if its tag is wrong. */
function decrypt({ info, key, salt, iv, rec_seq }: Keys, record: Buffer): Buffer {
  const header = record.subarray(0, HEADER_SIZE);
  const body = record.subarray(HEADER_SIZE, -TAG_SIZE);
  const open = (nonce: Buffer, authenticated: Buffer, sealed: Buffer) => {
    const cipher = createDecipheriv('aes-128-gcm', key, Buffer.concat([salt, nonce]));
    cipher.setAAD(authenticated).setAuthTag(record.subarray(-TAG_SIZE));
    return Buffer.concat([cipher.update(sealed), cipher.final()]);
  };
  // In TLS 1.3 the record's true type follows the payload. In 1.2 half of the nonce comes before it.
  if (info.version === TLS_1_3_VERSION) return open(iv, header, body).subarray(0, -1);
  const authenticated = Buffer.concat([rec_seq, header]);
  authenticated.writeUInt16BE(body.length - iv.length, authenticated.length - 2);
  return open(body.subarray(0, iv.length), authenticated, body.subarray(iv.length));
}

const tls = fixture('tls', {
  attributes: { feature: 'net/tls' },
  requires: { kconfig: ['CONFIG_TLS'] },
  namespaces: ['net'],
  setup({ version }: { version: number }) {
    const info = { version, cipher_type: TLS_CIPHER_AES_GCM_128 };
    const keys = new tls12_crypto_info_aes_gcm_128({
      info,
      key: randomBytes(16),
      salt: randomBytes(4),
      iv: randomBytes(8),
    });
    const { tx, rx } = tcpPair();
    startTls(tx, TLS_TX, keys);
    startTls(rx, TLS_RX, keys);
    return { tx, rx, keys };
  },
});
variant(tls, 'v1_2', { version: TLS_1_2_VERSION }, { requires: { kernel: '>=4.17' } });
variant(tls, 'v1_3', { version: TLS_1_3_VERSION }, { requires: { kernel: '>=5.1' } });

const about = (description: string) => ({ attributes: { description } });

testF(tls, 'send_recv', about('Messages of one byte up to two records arrive as they were sent.'), ({ tx, rx }) => {
  for (const size of [1, 1000, LARGEST_PAYLOAD, LARGEST_PAYLOAD + 1]) {
    const sent = randomBytes(size);
    sendAll(tx, sent);
    EXPECT_MEMEQ(sent, receive(rx, size));
  }
});

testF(tls, 'wire_format', about('What goes over the wire is a record that another TLS can open.'), ({ keys }) => {
  const [record] = recordsOf(keys, MESSAGE);
  EXPECT_EQ(APPLICATION_DATA, record[0]);
  // TLS 1.3 passes itself off as 1.2.
  EXPECT_EQ(TLS_1_2_VERSION, record.readUInt16BE(1));
  EXPECT_MEMEQ(MESSAGE, decrypt(keys, record));
});

testF(tls, 'sendfile', about('sendfile() sends a file from the given offset, across records.'), ({ tx, rx }) => {
  const content = randomBytes(LARGEST_PAYLOAD + 5000);
  const file = memfd_create('content', 0);
  ASSERT_EQ(content.length, write(file, content));

  const offset = BigInt64Array.of(100n);
  const rest = content.subarray(100);
  ASSERT_EQ(rest.length, sendfile(tx, file, offset, rest.length));
  EXPECT_EQ(content.length, offset[0]);
  EXPECT_MEMEQ(rest, receive(rx, rest.length));
});

testF(tls, 'peek', about('MSG_PEEK shows the plain text and leaves it to be read, once.'), ({ tx, rx }) => {
  sendAll(tx, MESSAGE);
  EXPECT_MEMEQ(MESSAGE.subarray(0, 4), receive(rx, 4, MSG_PEEK));
  EXPECT_MEMEQ(MESSAGE, receive(rx, MESSAGE.length, MSG_PEEK));
  EXPECT_MEMEQ(MESSAGE, receive(rx, MESSAGE.length));
  EXPECT_ERRNO(EAGAIN, recv(rx, Buffer.alloc(1), 1, MSG_DONTWAIT));
});

testF(tls, 'corrupted_record', about('A record with one flipped bit is refused with EBADMSG.'), ({ keys }) => {
  const [intact, corrupted] = recordsOf(keys, MESSAGE, MESSAGE);
  corrupted[corrupted.length - TAG_SIZE - 2] ^= 1;
  const { tx, rx } = tcpPair();
  startTls(rx, TLS_RX, keys);

  // The first record shows that the flipped bit is all that is wrong with the second.
  sendAll(tx, intact);
  EXPECT_MEMEQ(MESSAGE, receive(rx, MESSAGE.length));
  sendAll(tx, corrupted);
  EXPECT_ERRNO(EBADMSG, recv(rx, Buffer.alloc(MESSAGE.length), MESSAGE.length, 0));
});
