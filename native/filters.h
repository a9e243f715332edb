// What the seccomp filters that a test has installed would do to a call. It tells the runtime which of its
// own calls to leave out, and whose call was fatal. The kernel alone decides what happens to the test's.
#pragma once

#include "syscall.h"

namespace ktest {

// From best to worst. Mirrored in src/forked/runtime/own-work.ts.
enum class Fate { kAllowed, kLeftToSupervisor, kRefused, kFatal };

// Takes note of a call that has succeeded. True if it changed what later calls may do.
bool NoteRestriction(const Call& call);
// A child does not inherit syscall user dispatch.
void ForgetDispatch();

// Whether a filter, strict mode or syscall user dispatch is on in any thread.
bool IsRestricted();
bool IsStrict();
bool IsDispatching();

// The worst that any thread's filter would do. Safe in a signal handler.
Fate FateOf(const Call& call);

inline bool IsForbidden(const Call& call) {
  return FateOf(call) >= Fate::kRefused;
}

}  // namespace ktest
