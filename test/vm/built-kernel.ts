// The kernel that these tests build, with KUnit's example suite, KCOV, fault injection and LKDTM.

/** Resolves to its build folder, whose `source` leads to its tree. */
export async function builtKernel() {
  const folder = process.env.KTEST_BUILT_KERNEL;
  if (!folder) throw new Error('set KTEST_BUILT_KERNEL to a build folder');
  return folder;
}
