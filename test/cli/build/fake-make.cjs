// Stands in for the kernel's make. Its Kconfig knows the rules below, which support.ts also writes as Kconfig files.
// The tree's `main.c` says how the build goes, and is the whole of the image.

const fs = require('node:fs');
const { spawn } = require('node:child_process');
const { dirname, join } = require('node:path');

const args = process.argv.slice(2);
const variable = (name) => args.findLast((each) => each.startsWith(`${name}=`))?.slice(name.length + 1);
const [tree, folder] = [args[args.indexOf('-C') + 1], variable('O')];
const goals = args.filter((each) => /^\w[\w.]*$/.test(each));
fs.appendFileSync(`${process.env.FAKE_FOLDER}/makes`, `${JSON.stringify({ goals, args })}\n`);

const DEPENDS = { TLS: 'INET', TLS_DEVICE: 'TLS', VETH: 'NETDEVICES', KCSAN: '!KASAN', '9P_FS': 'NET' };

function write(path, text) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, text);
}

function configure(input) {
  const lines = fs.readFileSync(input, 'utf8').matchAll(/^(?:# )?CONFIG_(\w+)(?:=(.*)| is not set)$/gm);
  const values = new Map([...lines].map(([, name, value = 'n']) => [name, value]));
  const isOn = (name) => (name[0] === '!' ? !isOn(name.slice(1)) : (values.get(name) ?? 'n') !== 'n');
  const known = fs.readFileSync(join(tree, 'net/Kconfig'), 'utf8');
  for (const name of values.keys())
    if (goals[0] === 'olddefconfig' && /^(?:NEW|TSL)/.test(name) && !known.includes(name))
      values.delete(name);
  for (const [name, needed] of Object.entries(DEPENDS)) if (!isOn(needed)) values.delete(name);
  if (isOn('TLS')) values.set('CRYPTO', 'y');
  values.set('GCC_VERSION', '120200');
  const text = [...values].filter(([name]) => isOn(name)).map(([name, value]) => `CONFIG_${name}=${value}\n`);
  write(variable('KCONFIG_CONFIG'), text.sort().join(''));
}

function build() {
  const source = fs.readFileSync(join(tree, 'main.c'), 'utf8');
  const config = fs.readFileSync(join(folder, '.config'), 'utf8');
  console.log('  CC      main.o');
  if (source.includes('slow')) {
    const { pid } = spawn('sleep', ['600'], { stdio: 'inherit' });
    return write(`${process.env.FAKE_FOLDER}/pids`, `${process.pid} ${pid}`);
  }
  const error = config.includes('CONFIG_BROKEN=y')
    ? 'broken.c:1:1: error: no'
    : /^#error (.*)/m.exec(source)?.[1];
  if (error) {
    console.error(`${error}\nmake[2]: *** [scripts/Makefile.build:229: main.o] Error 1`);
    process.exit(2);
  }
  if (source.includes('warn')) console.error('main.c:1:1: warning: unused');
  const modules = config.includes('CONFIG_TLS=m') ? ['net/tls'] : [];
  for (const name of modules)
    fs.copyFileSync(`${process.env.FAKE_FOLDER}/module`, join(folder, `${name}.ko`));
  write(join(folder, 'modules.order'), modules.map((name) => `${name}.o\n`).join(''));
  write(
    join(folder, variable('ARCH') === 'arm64' ? 'arch/arm64/boot/Image' : 'arch/x86/boot/bzImage'),
    source,
  );
}

fs.mkdirSync(join(folder, 'net'), { recursive: true });
if (goals[0] === 'allnoconfig') configure(variable('KCONFIG_ALLCONFIG'));
else if (goals[0] === 'olddefconfig') configure(variable('KCONFIG_CONFIG'));
else build();
