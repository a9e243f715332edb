// Vitest's own summary counts the tests that skipped themselves, and does not say why.

export default class SkipReasons {
  onTestRunEnd(modules) {
    const counts = new Map();
    for (const { children } of modules) {
      for (const test of children.allTests('skipped')) {
        const { note } = test.result();
        if (note) counts.set(note, (counts.get(note) ?? 0) + 1);
      }
    }
    for (const [note, count] of counts) console.log(`${String(count).padStart(4)} skipped, ${note}`);
  }
}
