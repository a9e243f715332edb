// The notations inside `requires`.

/** In the order of their numbers in linux/capability.h. */
const CAPABILITIES = `CHOWN DAC_OVERRIDE DAC_READ_SEARCH FOWNER FSETID KILL SETGID SETUID SETPCAP LINUX_IMMUTABLE
  NET_BIND_SERVICE NET_BROADCAST NET_ADMIN NET_RAW IPC_LOCK IPC_OWNER SYS_MODULE SYS_RAWIO SYS_CHROOT SYS_PTRACE
  SYS_PACCT SYS_ADMIN SYS_BOOT SYS_NICE SYS_RESOURCE SYS_TIME SYS_TTY_CONFIG MKNOD LEASE AUDIT_WRITE AUDIT_CONTROL
  SETFCAP MAC_OVERRIDE MAC_ADMIN SYSLOG WAKE_ALARM BLOCK_SUSPEND AUDIT_READ PERFMON BPF CHECKPOINT_RESTORE`;

export function capabilityNumber(name: string): number | undefined {
  const number = CAPABILITIES.split(/\s+/).indexOf(name.toUpperCase().replace(/^CAP_/, ''));
  return number < 0 ? undefined : number;
}

/** Bytes, from a number or a size such as `512M` or `2 GiB`. The units are powers of 1024, as in the kernel. */
export function sizeInBytes(size: unknown): number | undefined {
  if (typeof size === 'number') return size >= 0 && Number.isFinite(size) ? size : undefined;
  const match = typeof size === 'string' && /^(\d+(?:\.\d+)?) ?([KMGT]?)(?:i?B)?$/i.exec(size);
  return match ? Number(match[1]) * 1024 ** ' KMGT'.indexOf(match[2].toUpperCase() || ' ') : undefined;
}

const BOUND = /(>=|<=|!=|==?|>|<)?\s*v?(\d+(?:\.\d+){0,2})[\s,]*/gy;

/** Which orders of the running version to the wanted one each operator accepts. */
export const ORDERS: Record<string, number[]> = {
  '<': [-1],
  '<=': [-1, 0],
  '=': [0],
  '==': [0],
  '!=': [-1, 1],
  '>=': [0, 1],
  '>': [1],
};

/** A test of a release such as `6.12.3-amd64`. Only as many parts count as a bound gives; no operator means `>=`. */
export function versionRange(range: string): ((release: string) => boolean) | undefined {
  const bounds = [...range.trim().matchAll(BOUND)];
  if (bounds.length === 0 || bounds.map(([text]) => text).join('') !== range.trim()) return;
  return (release) => {
    const running = (/^[\d.]*/.exec(release)?.[0] ?? '').split('.').map(Number);
    return bounds.every(([, operator = '>=', version]) => {
      const differences = version.split('.').map((part, index) => (running[index] ?? 0) - Number(part));
      return ORDERS[operator].includes(Math.sign(differences.find(Boolean) ?? 0));
    });
  };
}

/** `TLS` is short for `CONFIG_TLS`. */
export function parseConfigNeed(need: string): { option: string; value?: string } | undefined {
  const match = /^(?:CONFIG_)?(\w+)(?:=(.+))?$/.exec(need);
  return match ? { option: `CONFIG_${match[1]}`, value: match[2] } : undefined;
}

const MACHINES: Record<string, string> = { x64: 'x86_64', amd64: 'x86_64', arm64: 'aarch64', ia32: 'i386' };

/** As `uname -m` says it. */
export function machineName(arch: string): string {
  return Object.hasOwn(MACHINES, arch) ? MACHINES[arch] : arch;
}
