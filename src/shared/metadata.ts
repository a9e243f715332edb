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
