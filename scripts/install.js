// Makes sure there is an addon that loads: the prebuilt one if it does, otherwise one built here by node-gyp.

const { spawnSync } = require('node:child_process');
const { existsSync, readdirSync, rmSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const built = join(root, 'build/Release/ktest.node');
const platform = `linux-${process.arch}-gnu`;

function loads(addon) {
  return (
    existsSync(addon) && spawnSync(process.execPath, ['-e', 'require(process.argv[1])', addon]).status === 0
  );
}

function isUpToDate() {
  if (!existsSync(built)) return false;
  const sources = ['binding.gyp', ...readdirSync(join(root, 'native')).map((name) => `native/${name}`)];
  return sources.every((source) => statSync(join(root, source)).mtimeMs <= statSync(built).mtimeMs);
}

function build() {
  // With Node's own headers at hand, node-gyp need not download them.
  const prefix = join(process.execPath, '../..');
  const hasHeaders = existsSync(join(prefix, 'include/node/common.gypi')) && !process.env.npm_config_nodedir;
  const args = [
    'configure',
    'build',
    '--jobs=max',
    '--loglevel=warn',
    ...(hasHeaders ? [`--nodedir=${prefix}`] : []),
  ];
  // The build's chatter must not end up in the output of `npm pack --json`.
  const { status } = spawnSync('node-gyp', args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error('ktest: cannot build the native addon. It needs g++, make and python3.');
  process.exit(1);
}

const isCheckout = existsSync(join(root, 'src'));
const usable = isCheckout ? isUpToDate() : loads(join(root, 'npm', platform, `ktest.${platform}.node`));
// What an earlier `npm pack` left there is of older sources.
if (!usable && isCheckout) rmSync(join(root, 'npm'), { recursive: true, force: true });
if (!usable) build();
