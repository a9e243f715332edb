// Saves the values of a sound card's controls, and puts them back.

import { EXPECT_EQ, EXPECT_STREQ } from 'ktest';
import { type Control, describeControl, listControls, readControl, type Values, writeControl } from './alsa-control';

/** Plain data, so that it survives the clone that `teardownParent` gets. */
export type Saved = { control: Control; values: Values }[];

export function save(fd: number, controls: Control[]): Saved {
  return controls.map((control) => ({ control, values: readControl(fd, control) }));
}

/** The controls that a write to `changed` may drag along, and that can be put back. */
export function bystandersOf(fd: number, changed: Control): Control[] {
  return listControls(fd)
    .filter((numid) => numid !== changed.numid)
    .map((numid) => describeControl(fd, numid))
    .filter((each) => each.readable && each.writable && !each.inactive && !each.volatile && !each.locked);
}

/** Fails the case if a value does not come back. */
export function restore(fd: number, saved: Saved): void {
  for (const { control, values } of saved) {
    const current = () => readControl(fd, control).join();
    if (current() === values.join()) continue;
    EXPECT_EQ(0, writeControl(fd, control, values), `putting back ${control.name}`);
    if (!control.volatile) EXPECT_STREQ(values.join(), current(), `${control.name} was not put back`);
  }
}
