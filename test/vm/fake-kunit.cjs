// The KUnit of fake-qemu.cjs. FAKE_KUNIT holds its suites by module, with '' for the built-in ones. A case's name
// starts with what it does, and so does the name of a suite or a module that misbehaves.

const modules = JSON.parse(process.env.FAKE_KUNIT ?? 'null');

function matches(glob, name) {
  return new RegExp(`^${glob.replaceAll('*', '.*').replaceAll('?', '.')}$`).test(name);
}

function chosen(suites, { filter_glob: glob = '*', filter }) {
  const [ofSuite, ofCase = '*'] = glob.split('.');
  const isFast = (name) => !name.endsWith('slow');
  const keeps = { 'speed=normal': isFast, 'speed=slow': (name) => !isFast(name) }[filter] ?? (() => true);
  return Object.entries(suites)
    .filter(([suite]) => matches(ofSuite, suite))
    .map(([suite, names]) => [suite, names.filter((name) => matches(ofCase, name) && keeps(name))])
    .filter(([, names]) => names.length > 0);
}

module.exports = ({ say, panic, commandLine, script, boot }) => {
  const settings = Object.fromEntries(
    Array.from(commandLine.matchAll(/kunit\.(\w+)=(\S+)/g), (each) => each.slice(1)),
  );
  const hang = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

  function runCase(name, number) {
    const does = name.split('_')[0];
    const fails = does === 'fails' || does === 'param' || (does === 'flaky' && boot < 3);
    say(`    # ${name}: in boot ${boot}`);
    if (does === 'panics') panic(`in ${name}`);
    if (does === 'hangs') hang();
    if (does === 'warns') say('WARNING: CPU: 0 PID: 1 at lib/fake.c:1');
    if (does === 'oopses') say('BUG: KASAN: use-after-free in fake');
    if (does === 'silent') return false;
    if (does === 'param')
      for (const line of ['KTAP version 1', `# Subtest: ${name}`, 'ok 1 one']) say(`        ${line}`);
    if (fails) say(`    # ${name}: EXPECTATION FAILED at lib/fake.c:7`);
    if (does === 'param') say('        not ok 2 two');
    say(`    ${fails ? 'not ok' : 'ok'} ${number} ${name}${does === 'skips' ? ' # SKIP no device' : ''}`);
    return fails;
  }

  function runSuite([suite, names], at) {
    if (suite === 'unready') return say(`not ok ${at + 1} ${suite}`);
    for (const line of ['KTAP version 1', `# Subtest: ${suite}`, `1..${names.length}`]) say(`    ${line}`);
    const failures = names.map((name, index) => runCase(name, index + 1));
    if (suite === 'dies_at_exit') panic('in suite_exit');
    say(`${failures.includes(true) ? 'not ok' : 'ok'} ${at + 1} ${suite}`);
  }

  function list([suite, names], module) {
    for (const line of [suite, 'random: crng init done', `# module: ${module || 'core'}`]) say(line);
    for (const name of names) {
      say(`${suite}.${name}`);
      if (name.endsWith('slow')) say(`# ${name}.speed: slow`);
    }
  }

  function start(module) {
    if (!modules?.[module] || settings.enable === '0') return;
    const suites = chosen(modules[module], settings);
    say('KTAP version 1');
    if (!settings.action) say(`1..${suites.length}`);
    for (const [at, suite] of suites.entries()) settings.action ? list(suite, module) : runSuite(suite, at);
  }

  start('');
  if (script === undefined) return;
  for (const [, module] of script.matchAll(/^load (\S+)/gm)) {
    say(`ktest-kunit: loading ${module}`);
    if (module.startsWith('deadly')) panic('in deadly_init');
    if (module.startsWith('unfit')) say('ktest-kunit: refused No such device');
    else start(module);
  }
  say('ktest-kunit: done');
  hang();
};
