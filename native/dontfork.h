// V8 marks its heap MADV_DONTFORK, so a forked child would find it unmapped.
#pragma once

namespace ktest {

// Call before every fork. Where V8's later marks can be stopped at their source, only the first call does
// any work, and marks that a test makes itself are never touched.
void KeepHeapAcrossFork();

}  // namespace ktest
