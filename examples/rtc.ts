// Every real-time clock, through the ioctls of rtc(4). The time is never set, and an alarm in use is left alone.

import { readdirSync } from 'node:fs';
import {
  ASSERT_EQ,
  ASSERT_GE,
  EXPECT_EQ,
  EXPECT_GE,
  EXPECT_LE,
  EXPECT_STREQ,
  EXPECT_TRUE,
  fixture,
  log,
  skip,
  testF,
  variant,
} from 'ktest';
import { EACCES, EBUSY, EINVAL, errno, ioctl, O_RDONLY, open, POLLIN, poll, pollfd, read, sleep } from 'ktest/sys';
import {
  RTC_AF,
  RTC_AIE_OFF,
  RTC_FEATURE_ALARM_RES_MINUTE,
  RTC_FEATURE_ALARM_WAKEUP_ONLY,
  RTC_PARAM_FEATURES,
  RTC_PARAM_GET,
  RTC_RD_TIME,
  RTC_WKALM_RD,
  RTC_WKALM_SET,
  rtc_param,
  rtc_time,
  rtc_wkalrm,
} from 'ktest/sys';

const names = readdirSync('/dev').filter((name) => /^rtc\d+$/.test(name));
if (names.length === 0) skip('there is no real-time clock (no /dev/rtcN)');

function openClock(path: string): number {
  const fd = open(path, O_RDONLY);
  ASSERT_GE(fd, 0, () => {
    if (errno() === EACCES) skip(`no permission to open ${path}`);
    if (errno() === EBUSY) skip(`another program has ${path} open`);
  });
  return fd;
}

function toSeconds({ tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec }: rtc_time): number {
  return Date.UTC(1900 + tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec) / 1000;
}

function fromSeconds(seconds: number): rtc_time {
  const date = new Date(seconds * 1000);
  return new rtc_time({
    tm_year: date.getUTCFullYear() - 1900,
    tm_mon: date.getUTCMonth(),
    tm_mday: date.getUTCDate(),
    tm_hour: date.getUTCHours(),
    tm_min: date.getUTCMinutes(),
    tm_sec: date.getUTCSeconds(),
  });
}

function asText({ tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec }: rtc_time): string {
  const padded = (...parts: number[]) => parts.map((part) => String(part).padStart(2, '0'));
  return `${padded(1900 + tm_year, tm_mon + 1, tm_mday).join('-')} ${padded(tm_hour, tm_min, tm_sec).join(':')}`;
}

function readTime(fd: number): rtc_time {
  const time = new rtc_time();
  ASSERT_EQ(0, ioctl(fd, RTC_RD_TIME, time));
  return time;
}

/** A kernel before 5.16 cannot be asked, and reports none. */
function hasFeature(fd: number, bit: number): boolean {
  const features = new rtc_param({ param: RTC_PARAM_FEATURES });
  return ioctl(fd, RTC_PARAM_GET, features) === 0 && ((features.uvalue >> BigInt(bit)) & 1n) === 1n;
}

// A clock can be open only once, so no two cases may run side by side.
const shared = { attributes: { feature: 'drivers/rtc' }, exclusive: true };

const date = fixture('date', { ...shared, setup: ({ path }: { path: string }) => ({ fd: openClock(path) }) });

const alarm = fixture('alarm', {
  ...shared,
  setup({ path }: { path: string }) {
    const fd = openClock(path);
    const before = new rtc_wkalrm();
    ASSERT_EQ(0, ioctl(fd, RTC_WKALM_RD, before), () => {
      if (errno() === EINVAL) skip('the clock has no alarm');
    });
    if (before.enabled) skip(`the alarm is in use: it is set for ${asText(before.time)}`);
    if (hasFeature(fd, RTC_FEATURE_ALARM_WAKEUP_ONLY)) skip('the alarm can only wake the machine');
    return { fd, formerTime: toSeconds(before.time) };
  },
  // An alarm outlives its process, so this has to run after a crash too.
  teardownParent({ formerTime }, { path }) {
    const fd = open(path, O_RDONLY);
    ASSERT_GE(fd, 0);
    EXPECT_EQ(0, ioctl(fd, RTC_AIE_OFF));
    // This may fail: an alarm that was never set reads as 1970, which not every clock can hold.
    ioctl(fd, RTC_WKALM_SET, new rtc_wkalrm({ enabled: 0, time: fromSeconds(formerTime) }));
  },
});

for (const name of names.sort()) {
  variant(date, name, { path: `/dev/${name}` });
  variant(alarm, name, { path: `/dev/${name}` });
}

testF(date, 'read', { attributes: { description: 'The clock gives a date that exists.' } }, ({ fd }) => {
  const time = readTime(fd);
  log(`The clock says ${asText(time)}`);
  EXPECT_GE(toSeconds(time), 0);
  // A date such as 30 February would come back as one in March.
  EXPECT_STREQ(asText(fromSeconds(toSeconds(time))), asText(time));
});

testF(
  date,
  'advances',
  { attributes: { description: 'The clock keeps pace with the system.', speed: 'slow' } },
  ({ fd }) => {
    const started = performance.now();
    const first = toSeconds(readTime(fd));
    ASSERT_EQ(0, sleep(3));
    const advance = toSeconds(readTime(fd)) - first;
    const elapsed = (performance.now() - started) / 1000;
    // The clock counts whole seconds, so it may seem up to one off.
    EXPECT_GE(advance, 2);
    EXPECT_LE(advance, Math.ceil(elapsed) + 1);
  },
);

testF(
  alarm,
  'fires',
  { attributes: { description: 'An alarm fires, and not early.', speed: 'slow' }, timeout: 90 },
  ({ fd }) => {
    const resolution = hasFeature(fd, RTC_FEATURE_ALARM_RES_MINUTE) ? 60 : 2;
    const now = toSeconds(readTime(fd));
    const due = Math.ceil((now + 3) / resolution) * resolution;
    ASSERT_EQ(0, ioctl(fd, RTC_WKALM_SET, new rtc_wkalrm({ enabled: 1, time: fromSeconds(due) })));

    ASSERT_EQ(1, poll(new pollfd({ fd, events: POLLIN }), 1, (due - now + 5) * 1000), 'the alarm did not fire');
    EXPECT_GE(toSeconds(readTime(fd)), due);
    // The low byte says which interrupts came, and the rest counts them.
    const interrupts = new BigUint64Array(1);
    ASSERT_EQ(interrupts.byteLength, read(fd, interrupts));
    EXPECT_TRUE(interrupts[0] & BigInt(RTC_AF));
    EXPECT_EQ(1, interrupts[0] >> 8n);
  },
);
