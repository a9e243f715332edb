import { EXPECT_EQ, fixture, log, skip, test, testF, variant, xfail } from 'ktest';

test('passes', { attributes: { feature: 'pipes', speed: 'slow' }, timeout: 90 }, () => log('hello'));
test('fails', () => EXPECT_EQ(1, 2));
test('skips', () => skip('no device'));
test('needs', { requires: { kconfig: ['CONFIG_TLS'], files: ['/no/such/file'] } }, () => {});

const pair = fixture('pair', { setup: (size: number) => size });
variant(pair, 'one', 1);
variant(pair, 'two', 2);
testF(pair, 'is_one', (size) => EXPECT_EQ(1, size));
xfail(pair, 'two', 'is_one', 'it is two');
