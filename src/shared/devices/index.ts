// `ktest/devices`: what a suite needs to hold a machine's devices against a reference.

export { findReference } from './board';
export { describeShortfall } from './describe';
export { type Device, type Inventory, type Subsystem, scanDevices } from './inventory';
export { loadReference } from './reference';
