// What a case declares about itself. All of it is data, so tools can read it without running the case.

/** What a case needs. The first unmet need makes it a SKIP. */
export interface Requirements {
  /** An effective user id of 0. */
  root?: boolean;
  /** Effective capabilities, such as `CAP_SYS_ADMIN`. */
  caps?: readonly string[];
  /** Kernel versions, such as `>=6.1` or `>=5.10 <6.6`. */
  kernel?: string;
  /** Options, such as `CONFIG_TLS` (built in or a module), `CONFIG_HZ=1000` or `CONFIG_KASAN=n`. */
  kconfig?: readonly string[];
  /** Modules that are loaded or built in. */
  modules?: readonly string[];
  /** Programs on the PATH. */
  programs?: readonly string[];
  /** Paths that exist. */
  files?: readonly string[];
  /** The least number of usable CPUs. */
  cpus?: number;
  /** The least available memory: bytes, or a size such as `512M`. */
  memory?: number | string;
  /** Any of these machines, as `uname -m` or Node names them. */
  arch?: readonly string[];
}

/** KUnit's, slowest first. */
export const SPEEDS = ['very_slow', 'slow', 'normal'] as const;

export interface Attributes {
  /** Unset means `normal`. */
  speed?: (typeof SPEEDS)[number];
  description?: string;
  /** A path such as `net/tls`. */
  feature?: string;
  [name: string]: string | number | boolean | undefined;
}

/** What fixtures, variants and tests can all declare. The test's word wins, then the variant's. */
export interface CaseOptions {
  /** What the case needs, or it is skipped. The needs of all three levels count. */
  requires?: Requirements;
  /** Labels for `--filter` and `ktest doc`. */
  attributes?: Attributes;
  /** Seconds for setup, body and teardown together. The default is 30, or `--timeout`. */
  timeout?: number;
  /** Under `-j`, nothing runs beside the case. It is the default for a case with `sysctl`. */
  exclusive?: boolean;
  /** Gives the case a directory, as `currentTest().tmpdir` and `os.tmpdir()`, that is removed afterwards. */
  tmpdir?: boolean;
  /** Fresh namespaces, entered before setup. An ordinary user gets a user namespace too, and is root in it. */
  namespaces?: readonly ('user' | 'mount' | 'net' | 'pid' | 'ipc' | 'uts')[];
  /** Values to set for the case and put back after it, by sysctl name or by path under /proc or /sys. */
  sysctl?: Readonly<Record<string, string | number>>;
}

export interface TestOptions extends CaseOptions {
  /** The body must be killed by this signal. */
  signal?: NodeJS.Signals | number;
  /** Why the test is known to fail. */
  xfail?: string;
}

/** A case as `ktest list --json` gives it. */
export interface ListedCase {
  name: string;
  file: string;
  fullName: string;
  fixture: string;
  /** '' for a fixture without variants. */
  variant: string;
  test: string;
  line: number;
  /** The needs of the fixture, the variant and the test together. */
  requires: Requirements;
  attributes: Attributes;
  /** Seconds, where the case or its fixture sets a limit. */
  timeout?: number;
  xfail?: string;
}
