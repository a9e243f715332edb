/** What the modules that a test file imports have to do once it has loaded, and before any case is forked. */
export const afterLoad = new Set<() => void>();
