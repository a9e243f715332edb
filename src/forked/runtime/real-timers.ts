// Taken before any test has run, since one may install fake timers.

export const { clearTimeout, setImmediate, setTimeout } = globalThis;
export const { nextTick, uptime } = process;
