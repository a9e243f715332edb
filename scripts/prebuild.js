// Lays this machine's addon out under npm/, where the package looks for a prebuilt one. For a tarball, those of other
// architectures join it: cross-compiled, or else put in build/artifacts first, named like ktest.linux-arm64-gnu.node.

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
const { ARCHITECTURES, isForeign } = require('../dist/vm/architecture');
const { crossCompile, crossCompiler } = require('../dist/vm/sysroot/addon');

const root = join(__dirname, '..');
const artifacts = join(root, 'build/artifacts');
const fileFor = (arch) => `ktest.linux-${arch}-gnu.node`;

async function crossCompileAll() {
  for (const arch of ARCHITECTURES.filter(isForeign)) {
    const compiler = crossCompiler(arch);
    if (compiler) await crossCompile(compiler, join(artifacts, fileFor(arch.node)));
    else if (!readdirSync(artifacts).includes(fileFor(arch.node)))
      console.error(`ktest: without ${arch.triplet}-g++, the tarball gets no addon for ${arch.name}`);
  }
}

function layOut(present) {
  // napi wants a binary for every target that it is told of, and leaves copies beside its package.json.
  const stage = mkdtempSync(join(root, 'build/napi-'));
  const { name, version, license, engines } = require('../package.json');
  const napi = {
    binaryName: 'ktest',
    targets: present.map(({ triplet }) => triplet.replace('-', '-unknown-')),
  };
  writeFileSync(join(stage, 'package.json'), JSON.stringify({ name, version, license, engines, napi }));
  mkdirSync(join(stage, 'artifacts'));
  for (const { node } of present)
    copyFileSync(join(artifacts, fileFor(node)), join(stage, 'artifacts', fileFor(node)));
  const run = (...args) => execFileSync('napi', [...args, '--cwd', stage], { stdio: ['ignore', 2, 2] });
  run('create-npm-dirs');
  run('artifacts', '--output-dir', join(stage, 'artifacts'));
  renameSync(join(stage, 'npm'), join(root, 'npm'));
  rmSync(stage, { recursive: true });
}

async function main() {
  mkdirSync(artifacts, { recursive: true });
  copyFileSync(join(root, 'build/Release/ktest.node'), join(artifacts, fileFor(process.arch)));
  // A checkout builds another architecture's addon when it first needs it, which keeps `npm ci` quick.
  const isForTarball = ['pack', 'publish'].includes(process.env.npm_command);
  if (isForTarball) await crossCompileAll();
  const present = ARCHITECTURES.filter(
    (arch) => (isForTarball || !isForeign(arch)) && readdirSync(artifacts).includes(fileFor(arch.node)),
  );
  rmSync(join(root, 'npm'), { recursive: true, force: true });
  if (present.length > 0) layOut(present);
}

main().catch(({ message }) => {
  console.error(`ktest: ${message}`);
  process.exitCode = 1;
});
