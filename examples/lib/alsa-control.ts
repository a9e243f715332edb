// The controls of a sound card, through the ioctls of /dev/snd/controlCN.

import { ASSERT_EQ } from 'ktest';
import { cString, ioctl } from 'ktest/sys';
import * as snd from './generated/asound';

/** A number per channel. For a control that holds raw bytes, a number per byte. */
export type Values = bigint[];

export interface Range {
  min: bigint;
  max: bigint;
  step: bigint;
}

export interface Control {
  numid: number;
  name: string;
  /** SNDRV_CTL_ELEM_TYPE_* */
  type: number;
  /** How many values it holds. */
  count: number;
  /** Absent for raw bytes, of which only the driver knows what is valid. */
  range?: Range;
  readable: boolean;
  writable: boolean;
  inactive: boolean;
  /** It may change by itself. */
  volatile: boolean;
  /** A program has reserved it. */
  locked: boolean;
}

export function describeCard(fd: number): { id: string; driver: string } {
  const info = new snd.snd_ctl_card_info();
  ASSERT_EQ(0, ioctl(fd, snd.SNDRV_CTL_IOCTL_CARD_INFO, info));
  return { id: cString(info.id), driver: cString(info.driver) };
}

/** The numbers of the card's controls. */
export function listControls(fd: number): number[] {
  const counted = new snd.snd_ctl_elem_list();
  ASSERT_EQ(0, ioctl(fd, snd.SNDRV_CTL_IOCTL_ELEM_LIST, counted));
  if (counted.count === 0) return [];
  const ids = snd.snd_ctl_elem_id.array(counted.count);
  const list = new snd.snd_ctl_elem_list({ space: counted.count, pids: ids });
  ASSERT_EQ(0, ioctl(fd, snd.SNDRV_CTL_IOCTL_ELEM_LIST, list));
  return [...ids].slice(0, list.used).map(({ numid }) => numid);
}

function rangeOf({ type, value }: snd.snd_ctl_elem_info): Range | undefined {
  switch (type) {
    case snd.SNDRV_CTL_ELEM_TYPE_BOOLEAN:
      return { min: 0n, max: 1n, step: 1n };
    case snd.SNDRV_CTL_ELEM_TYPE_ENUMERATED:
      return { min: 0n, max: BigInt(value.enumerated.items - 1), step: 1n };
    // Where a long has 64 bits, these two are laid out alike.
    case snd.SNDRV_CTL_ELEM_TYPE_INTEGER:
    case snd.SNDRV_CTL_ELEM_TYPE_INTEGER64:
      return { min: value.integer.min, max: value.integer.max, step: value.integer.step || 1n };
  }
}

export function describeControl(fd: number, numid: number): Control {
  const info = new snd.snd_ctl_elem_info({ id: { numid } });
  ASSERT_EQ(0, ioctl(fd, snd.SNDRV_CTL_IOCTL_ELEM_INFO, info));
  const has = (flag: number) => (info.access & flag) !== 0;
  return {
    numid,
    name: cString(info.id.name),
    type: info.type,
    count: info.type === snd.SNDRV_CTL_ELEM_TYPE_IEC958 ? snd.snd_aes_iec958.size : info.count,
    range: rangeOf(info),
    readable: has(snd.SNDRV_CTL_ELEM_ACCESS_READ),
    writable: has(snd.SNDRV_CTL_ELEM_ACCESS_WRITE),
    inactive: has(snd.SNDRV_CTL_ELEM_ACCESS_INACTIVE),
    volatile: has(snd.SNDRV_CTL_ELEM_ACCESS_VOLATILE),
    locked: has(snd.SNDRV_CTL_ELEM_ACCESS_LOCK),
  };
}

/** The member of the value's union that the control uses. */
function memberFor({ type, range }: Control, { value }: snd.snd_ctl_elem_value) {
  if (type === snd.SNDRV_CTL_ELEM_TYPE_ENUMERATED) return value.enumerated.item;
  return range ? value.integer.value : value.bytes.data;
}

export function readControl(fd: number, control: Control): Values {
  const element = new snd.snd_ctl_elem_value({ id: { numid: control.numid } });
  ASSERT_EQ(0, ioctl(fd, snd.SNDRV_CTL_IOCTL_ELEM_READ, element), `reading ${control.name}`);
  const member = memberFor(control, element);
  return Array.from({ length: control.count }, (_, index) => BigInt(member[index]));
}

/** Returns what the ioctl does. */
export function writeControl(fd: number, control: Control, values: Values): number {
  const element = new snd.snd_ctl_elem_value({ id: { numid: control.numid } });
  const member = memberFor(control, element);
  for (const [index, value] of values.entries()) {
    member[index] = typeof member[index] === 'bigint' ? value : Number(value);
  }
  return ioctl(fd, snd.SNDRV_CTL_IOCTL_ELEM_WRITE, element);
}
