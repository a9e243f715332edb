/** The suites that test the kernel's own detectors, and pass by making them report. A case's name may follow. */
export function provokesCrashes(suite: string): boolean {
  return /^(?:(?:k[acm]san|ubsan|kfence|lkdtm|kunit_fault)(?:[_-](?:kunit_)?test)?(?:\.|$)|selftests: lkdtm: )/.test(
    suite,
  );
}
