// Runs a list of system calls with nothing in between: no allocation, no lock and no thread-local storage.
#include <sched.h>
#include <sys/syscall.h>

#include <atomic>

#include "journal.h"
#include "syscall.h"

namespace ktest {
namespace {

// These two are mirrored in src/forked/sys/concurrency/sequence.ts.
struct Step {
  Call call;
  // Bit N is set if argument N is the index of the step whose result stands in for it.
  uint64_t references;
  int64_t result;
};

struct Sequence {
  uint64_t length;
  std::atomic<uint64_t> returned;

  Step* steps() { return reinterpret_cast<Step*>(this + 1); }
};

void Run(Sequence& sequence, bool in_this_process) {
  Step* steps = sequence.steps();
  for (uint64_t index = 0; index < sequence.length; index++) {
    Call call = steps[index].call;
    for (int i = 0; i < 6; i++) {
      if (steps[index].references >> i & 1) call.arguments[i] = steps[call.arguments[i]].result;
    }
    steps[index].result = Invoke(call);
    sequence.returned = index + 1;
    if (in_this_process && Confined(call, steps[index].result)) NoteConfined();
  }
}

template <bool kIsThread>
int RunAndExit(void* sequence) {
  Run(*static_cast<Sequence*>(sequence), kIsThread);
  // Strict seccomp allows this one, and not exit_group.
  return Invoke({SYS_exit, {}});
}

void JsRunSequence(const Napi::CallbackInfo& info) {
  Run(*PointerArgument<Sequence>(info, 0), true);
}

Napi::Value JsCloneSequence(const Napi::CallbackInfo& info) {
  int flags = WordOf(info.Env(), info[2]);
  int pid = clone(flags & CLONE_THREAD ? RunAndExit<true> : RunAndExit<false>, PointerArgument<void>(info, 1),
                  flags, PointerArgument<void>(info, 0), PointerArgument<pid_t>(info, 3), nullptr,
                  PointerArgument<pid_t>(info, 4));
  return Napi::Number::New(info.Env(), pid < 0 ? -errno : pid);
}

}  // namespace

void ExportSequence(Napi::Object exports) {
  Export(exports, "runSequence", JsRunSequence);
  Export(exports, "cloneSequence", JsCloneSequence);
}

}  // namespace ktest
