// Loads a module in the guest, and notes what the kernel said to that.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { KernelMonitor } from '../../shared/kernel-log/monitor';
import { DEFAULT_KERNEL_LOG } from '../../shared/kernel-log/source';
import { isTaint } from '../../shared/kernel-log/taint';
import { GUEST_FOLDER, type ModuleLoad } from '../protocol';

export async function loadModule(name: string, watchesLog: boolean): Promise<ModuleLoad> {
  const [module, ...parameters] = name.trim().split(/\s+/);
  if (existsSync(`/sys/module/${module.replaceAll('-', '_')}`)) return { isNew: false };
  const monitor = watchesLog ? new KernelMonitor(DEFAULT_KERNEL_LOG) : undefined;
  const child = spawn(`${GUEST_FOLDER}/bin/modprobe`, ['--', module, ...parameters]);
  const [[code], stderr] = await Promise.all([once(child, 'close'), text(child.stderr), text(child.stdout)]);
  // An unsigned or out-of-tree module taints the kernel, which is no fault of it.
  const report = monitor?.newReports().find((each) => !isTaint(each))?.lines;
  monitor?.close();
  return { isNew: code === 0, refusal: code === 0 ? undefined : stderr.trim() || 'modprobe failed', report };
}
