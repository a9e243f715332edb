// Lays this machine's addon out under npm/, where the package looks for a prebuilt one. Addons built for other
// platforms join it if they are put in build/artifacts first, named like ktest.linux-arm64-gnu.node.

const { execFileSync } = require('node:child_process');
const {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} = require('node:fs');
const { join } = require('node:path');

const TARGETS = { x64: 'x86_64-unknown-linux-gnu', arm64: 'aarch64-unknown-linux-gnu' };
const root = join(__dirname, '..');
const artifacts = join(root, 'build/artifacts');
const fileFor = (arch) => `ktest.linux-${arch}-gnu.node`;

mkdirSync(artifacts, { recursive: true });
copyFileSync(join(root, 'build/Release/ktest.node'), join(artifacts, fileFor(process.arch)));
const present = Object.keys(TARGETS).filter((arch) => readdirSync(artifacts).includes(fileFor(arch)));

// napi wants a binary for every target that it is told of, and leaves copies beside its package.json.
const stage = mkdtempSync(join(root, 'build/napi-'));
const { name, version, license, engines } = require('../package.json');
const napi = { binaryName: 'ktest', targets: present.map((arch) => TARGETS[arch]) };
writeFileSync(join(stage, 'package.json'), JSON.stringify({ name, version, license, engines, napi }));
const run = (...args) => execFileSync('napi', [...args, '--cwd', stage], { stdio: ['ignore', 2, 2] });

rmSync(join(root, 'npm'), { recursive: true, force: true });
if (present.length > 0) {
  run('create-npm-dirs');
  run('artifacts', '--output-dir', artifacts);
  renameSync(join(stage, 'npm'), join(root, 'npm'));
}
rmSync(stage, { recursive: true });
