// What is packed comes out the same when it is unpacked.

import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const sys = createRequire(__filename)('../../../dist/forked/sys');
const check = (...args) => fc.assert(fc.property(...args), { seed: 1 });
const data = fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes));

test('control messages', () => {
  check(fc.array(fc.record({ level: fc.integer(), type: fc.integer(), data })), (messages) => {
    const control = sys.packControl(messages);
    const msg = new sys.msghdr({ msg_control: control, msg_controllen: control.length });
    expect(sys.unpackControl(msg)).toEqual(messages);
  });
});

test('netlink messages of attributes', () => {
  const attributes = fc.array(fc.record({ type: fc.nat(0x3fff), data }));
  check(fc.array(attributes), (messages) => {
    const pack = (list, nlmsg_seq) =>
      sys.packNetlink({ nlmsg_seq }, ...list.map((each) => sys.packAttribute(each.type, each.data)));
    const seen = sys.unpackNetlink(Buffer.concat(messages.map(pack)));
    expect(seen.map((each) => sys.unpackAttributes(each.data))).toEqual(messages);
    expect(seen.map((each) => each.header.nlmsg_seq)).toEqual([...messages.keys()]);
  });
});

test('a netlink message that is cut short throws', () => {
  check(data, fc.nat(), (payload, cut) => {
    const length = 1 + (cut % (sys.NLMSG_LENGTH(payload.length) - 1));
    expect(() => sys.unpackNetlink(sys.packNetlink({}, payload), length)).toThrow(RangeError);
  });
});

test('byte order', () => {
  check(fc.uint8Array({ minLength: 4, maxLength: 4 }), (bytes) => {
    const buffer = Buffer.from(bytes);
    expect(sys.htonl(buffer.readUInt32LE())).toBe(buffer.readUInt32BE());
    expect(sys.htons(buffer.readUInt16LE())).toBe(buffer.readUInt16BE());
  });
});
