// Never run: checks.test.ts has tsc read it.

import {
  ASSERT_NE,
  ASSERT_TRUE,
  EXPECT_EQ,
  EXPECT_LT,
  EXPECT_NE,
  EXPECT_TRUE,
  fixture,
  test,
  testF,
} from 'ktest';
import { ksft_exit, ksft_test_result } from 'ktest/ksft';
import * as sys from 'ktest/sys';

declare const count: number;
declare const text: string;
declare const vague: unknown;
declare const either: string | number;
declare const maybe: (() => string) | undefined;
declare const optional: string | undefined;
declare const pending: Promise<number>;
declare const anObject: object;
const pair = fixture('pair', { setup: (size: number) => ({ fd: size }) });
function* steps() {}
async function* slowSteps() {}

export function accepted() {
  EXPECT_NE(0, sys.WIFEXITED(count));
  EXPECT_NE(0, 1n, 'a message');
  EXPECT_NE('a', 'b', () => {});
  EXPECT_NE('a', optional);
  EXPECT_NE(0, either);
  EXPECT_NE(either, 'a');
  EXPECT_NE(0, vague);
  EXPECT_NE(sys.SIG_DFL, {} as sys.SignalAction['sa_handler']);
  EXPECT_NE(0, {} as NonNullable<unknown>);
  EXPECT_NE(vague, text);
  EXPECT_NE(0, JSON.parse(text));
  EXPECT_NE(undefined, count);
  EXPECT_NE(count, undefined);
  EXPECT_NE(undefined, maybe);
  EXPECT_NE(null, /a/.exec(text));
  EXPECT_NE(null, undefined);
  EXPECT_NE({}, {});
  EXPECT_NE({ a: 1 }, { b: 1 });
  EXPECT_NE(anObject, [1]);
  EXPECT_NE(steps, maybe);
  EXPECT_NE(Symbol('a'), Symbol('b'));
  EXPECT_NE(Buffer.from('a'), new Uint8Array(1));
  EXPECT_NE(new sys.timespec(), new sys.timespec());
  ASSERT_NE(sys.SIG_ERR, sys.signal(sys.SIGUSR1, sys.SIG_IGN));
  ASSERT_NE(sys.MAP_FAILED, sys.mmap(null, 1, 0, 0, -1, 0));
  EXPECT_LT(0, sys.WIFEXITED(count));
  (count ? EXPECT_EQ : EXPECT_NE)(count, 1);
  for (const check of [EXPECT_EQ, EXPECT_NE, ASSERT_NE]) check(count, 1);
  [1, 2].forEach((each) => void EXPECT_TRUE(each));
  const loose: ((a: unknown, b: unknown) => void)[] = [EXPECT_NE, ASSERT_NE];
  EXPECT_TRUE(loose);
  EXPECT_TRUE(vague);
  EXPECT_TRUE(JSON.parse(text));
  EXPECT_TRUE({ call: 1 });
  ASSERT_TRUE(optional);
  optional.trim();
  ASSERT_TRUE(typeof either === 'string');
  either.trim();
  ksft_test_result(count > 0, 'name');
  test('t', () => {});
  test('t', () => vague);
  test('t', () => JSON.parse(text));
  test('t', () => new Map().keys());
  test('t', { timeout: 1 }, async () => count);
  test('t', () => sys._exit(0));
  testF(pair, 't', ({ fd }, size) => fd.toFixed(size));
  testF<{ fd: number }, number>(pair, 't', async (self) => self.fd);
}

export function generic<T, N extends number, S extends string, O extends object>(
  a: T,
  b: T | undefined,
  n: N,
  s: S,
  o: O | null,
  body: () => T,
) {
  EXPECT_NE(a, a);
  EXPECT_NE(a, b);
  EXPECT_NE(0, a);
  EXPECT_NE(undefined, b);
  EXPECT_NE(0, n);
  EXPECT_NE('', s);
  EXPECT_NE(o, o);
  EXPECT_NE({}, o);
  EXPECT_NE(null, o);
  EXPECT_TRUE(n);
  ASSERT_TRUE(o);
  ASSERT_TRUE(b);
  test('t', body);
  return [b, o] satisfies [T, O];
}

export function refused() {
  // @ts-expect-error
  EXPECT_NE(0, text);
  // @ts-expect-error
  EXPECT_NE(optional, 0);
  // @ts-expect-error
  EXPECT_NE(true, text);
  // @ts-expect-error
  EXPECT_NE(0, [0]);
  // @ts-expect-error
  EXPECT_NE(0, new Int32Array(1));
  // @ts-expect-error
  ASSERT_NE(0, new sys.timespec());
  // @ts-expect-error
  EXPECT_NE(-1, pending);
  // @ts-expect-error
  EXPECT_NE(pending, pending);
  // @ts-expect-error
  EXPECT_NE(-1, sys.fork);
  // @ts-expect-error
  EXPECT_NE(text, Buffer.from(text));
  // @ts-expect-error
  EXPECT_NE([1], Buffer.from(text));
  // @ts-expect-error
  EXPECT_NE(count);
  // @ts-expect-error
  EXPECT_TRUE(() => false);
  // @ts-expect-error
  ASSERT_TRUE(sys.WIFEXITED);
  // @ts-expect-error
  EXPECT_TRUE(pending);
  // @ts-expect-error
  EXPECT_TRUE(steps());
  // @ts-expect-error
  ksft_test_result(() => false, 'name');
  // @ts-expect-error
  test('t', steps);
  // @ts-expect-error
  test('t', {}, () => slowSteps());
  // @ts-expect-error
  testF(pair, 't', (_self) => steps());
  // @ts-expect-error
  ksft_exit(pending);
}
