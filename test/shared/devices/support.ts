// Makes sysfs trees, and runs `ktest devices` on them.

import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ktest, scratch } from '../../support/cli';

/** A folder whose `sys` holds `files` (path: content). Content that begins `-> ` makes a link to that path in it. */
export function machine(files, others = {}) {
  const cwd = scratch(others);
  const sys = join(cwd, 'sys');
  const add = (more) => {
    for (const [path, content] of Object.entries<string>(more)) {
      mkdirSync(dirname(join(sys, path)), { recursive: true });
      if (content.startsWith('-> ')) {
        mkdirSync(join(sys, content.slice(3)), { recursive: true });
        symlinkSync(join(sys, content.slice(3)), join(sys, path));
      } else {
        writeFileSync(join(sys, path), content);
      }
    }
  };
  for (const kind of ['bus', 'class']) mkdirSync(join(sys, kind), { recursive: true });
  add(files);

  const devices = (...args) => ktest(['devices', '--sysfs', 'sys', ...args], { cwd });
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  async function check(...args) {
    const run = await devices('--reporter', 'json=report.json', ...args);
    if (!run.stdout) throw new Error(run.stderr);
    const { cases } = JSON.parse(read('report.json'));
    const byName = Object.fromEntries(cases.map((each) => [each.name, each]));
    return { ...run, byName, statuses: Object.fromEntries(cases.map((each) => [each.name, each.status])) };
  }
  return { cwd, add, devices, check, read, remove: (path) => rmSync(join(sys, path), { recursive: true }) };
}

/** The files of one device: `device('bus/nvmem/devices/nvmem0', { uevent: '' })`. */
export function device(link, files = {}) {
  const home = `devices/${link.replaceAll('/', '-')}`;
  const inside = Object.entries(files).map(([name, content]) => [`${home}/${name}`, content]);
  return { [link]: `-> ${home}`, ...Object.fromEntries(inside) };
}
