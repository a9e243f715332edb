// Runs a list of system calls with nothing in between: no allocation, no lock and no thread-local storage.
#include <sched.h>
#include <sys/syscall.h>

#include <atomic>

#include "journal.h"
#include "own_work.h"
#include "probes.h"
#include "signals.h"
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

// Returns whether a filter or a tracer has begun to watch the task.
bool Run(Sequence& sequence, Probes* probes, bool in_this_process) {
  bool watched = false;
  Step* steps = sequence.steps();
  for (uint64_t index = 0; index < sequence.length; index++) {
    Call call = steps[index].call;
    for (int i = 0; i < 6; i++) {
      if (steps[index].references >> i & 1) call.arguments[i] = steps[call.arguments[i]].result;
    }
    steps[index].result =
        in_this_process ? (TestCall(call), InvokeProbed(call, probes)) : InvokeProbed(call, probes);
    if (in_this_process) NoteResult(call, steps[index].result);
    sequence.returned = index + 1;
    if (in_this_process && Confined(call, steps[index].result)) NoteConfined();
    if (steps[index].result >= 0 && StartsWatching(call)) watched = true;
    if (watched && in_this_process) NoteWatched();
  }
  return watched;
}

template <bool kIsThread>
int RunAndExit(void* sequence) {
  Probes probes;
  probes.StartInChild();
  if (!Run(*static_cast<Sequence*>(sequence), &probes, kIsThread)) probes.Stop();
  // Strict seccomp allows this one, and not exit_group.
  return Invoke({SYS_exit, {}});
}

void JsRunSequence(const Napi::CallbackInfo& info) {
  Run(*PointerArgument<Sequence>(info, 0), Probes::OfThread(), true);
}

Napi::Value JsCloneSequence(const Napi::CallbackInfo& info) {
  int flags = WordOf(info.Env(), info[2]);
  void *sequence = PointerArgument<void>(info, 0), *stack = PointerArgument<void>(info, 1);
  pid_t *parent_tid = PointerArgument<pid_t>(info, 3), *child_tid = PointerArgument<pid_t>(info, 4);
  NoteRawClone();
  TestCall asked({SYS_clone, {uint64_t(flags)}});
  ProbedClone probed;
  int pid = clone(flags & CLONE_THREAD ? RunAndExit<true> : RunAndExit<false>, stack, flags, sequence,
                  parent_tid, nullptr, child_tid);
  probed.Returned(pid);
  return Napi::Number::New(info.Env(), pid < 0 ? -errno : pid);
}

}  // namespace

void ExportSequence(Napi::Object exports) {
  Export(exports, "runSequence", JsRunSequence);
  Export(exports, "cloneSequence", JsCloneSequence);
}

}  // namespace ktest
