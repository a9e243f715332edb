// The functions that the addon calls in libc, where libc is more than a system call.

import { native as addon } from '../../shared/addon';
import { decodeResult } from './errno';
import type { Register } from './native';

/** Mirrors native/libc.cc. Those that return a number give minus the error number on failure. */
interface Libc {
  callLibc(number: number, ...args: Register[]): number;
  strerror(number: number): string;
  /** Null for a limit that does not exist. */
  sysconf(name: number): number | null;
  getauxval(type: number): bigint | null;
  parseAddress(family: number, text: string, address: Register): number;
  parseLooseAddress(text: string): number;
  formatAddress(family: number, address: Register): string | null;
}

export const libc = addon as typeof addon & Libc;

/** Calls libc's function for the system call of this number. */
export function callLibc(number: number, ...args: Register[]): number {
  return decodeResult(libc.callLibc(number, ...args));
}
