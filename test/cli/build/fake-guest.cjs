// The stand-in for QEMU, with the built configuration where a guest has its own, and the image in FAKE_IMAGE.

const fs = require('node:fs');

const image = process.argv.includes('-kernel') && process.argv[process.argv.indexOf('-kernel') + 1];
if (image) {
  process.env.FAKE_IMAGE = fs.readFileSync(image, 'utf8');
  process.env.FAKE_CONFIG = image.replace(/arch\/.*/, '.config');
  if (process.env.FAKE_IMAGE.includes('unbootable')) process.env.FAKE_PLAN = 'panic,'.repeat(99);
}
const { openSync } = fs;
fs.openSync = (path, ...rest) =>
  openSync(path === '/run/ktest/config' ? process.env.FAKE_CONFIG : path, ...rest);
require('../../vm/fake-qemu.cjs');
