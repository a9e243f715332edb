// What a fork would otherwise share with its parent: the process id and every source of random numbers.

import { native } from '../../shared/addon';
import { context } from '../harness/context';
import { inheritPendingWork } from './pending-work';
import { disownRejections } from './rejections';
import { runningWorkers } from './workers';

const state = new Uint32Array(4);
/** A child of a test asks for it only on demand, since a filter may forbid the call. */
let pid: number | undefined;
let modulesSeen = 0;
let cryptoLoaded = false;

/** The Small Fast Counting generator, sfc32. V8's own cannot be reseeded. */
function nextWord(): number {
  const word = (state[0] + state[1] + state[3]++) >>> 0;
  state[0] = state[1] ^ (state[1] >>> 9);
  state[1] = state[2] + (state[2] << 3);
  state[2] = ((state[2] << 21) | (state[2] >>> 11)) + word;
  return word;
}

function random(): number {
  return ((nextWord() >>> 5) * 2 ** 26 + (nextWord() >>> 6)) / 2 ** 53;
}

/** Node draws these from batches that it made earlier. Using a whole batch up leaves only fresh values. */
function discardCachedEntropy(): void {
  const loaded = (process as unknown as { moduleLoadList: string[] }).moduleLoadList;
  if (loaded.length !== modulesSeen) cryptoLoaded = loaded.includes('NativeModule internal/crypto/random');
  modulesSeen = loaded.length;
  if (!cryptoLoaded) return;
  const { randomInt, randomUUID } = require('node:crypto') as typeof import('node:crypto');
  for (let count = 0; count < 128; count++) randomUUID();
  for (let count = 0; count < 1024; count++) randomInt(2);
}

/** For a child that is to make no system call for one. */
export const drawSeed = (): number[] => Array.from(state, nextWord);

/** To be called first thing in every new child. */
export function afterFork(seed?: number[]): void {
  pid = seed ? undefined : native.identify(state);
  if (seed) state.set(seed);
  discardCachedEntropy();
  if (runningWorkers.size > 0) runningWorkers.clear();
  disownRejections();
  if (!native.isOwner()) inheritPendingWork();
  context.failures = 0;
  context.skipped = false;
  context.cleanups &&= [];
}

export function takeOverIdentity(): void {
  pid = native.identify(state);
  Math.random = random;
  const get = (): number => (pid ??= native.identify(new Uint32Array(0)));
  Object.defineProperty(process, 'pid', { get, enumerable: true, configurable: true });
}
