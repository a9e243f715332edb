// Coverage and fault injection. Both are on only while a test's own call is in the kernel, never for the
// runtime's.
#pragma once

#include "kcov.h"
#include "syscall.h"

namespace ktest {

// One task's.
class Probes {
 public:
  // The calling thread's, or null while this process uses none.
  static Probes* OfThread() { return in_use_ ? &OfThreadInUse() : nullptr; }

  void Enter(uint64_t call_number);
  void Leave();

  // Opens the KCOV buffer, unless a filter or tracer could see that.
  void Start();
  // For a task that its parent is waiting for, in `ProbedClone`.
  void StartInChild();
  void Stop();

 private:
  friend class ProbedClone;
  friend class ProbePause;
  friend struct ProbeExports;

  static Probes& OfThreadInUse();
  void Arm();
  void Disarm();

  static inline std::atomic<bool> in_use_ = false;
  Trace* trace_ = nullptr;
  bool started_ = false;
  // What the present call is, if there is one.
  Trace::State call_ = Trace::kIdle;
  // The task's fail-nth, and the number of allocations up to the one that fails. It is 0 once one has.
  int fault_fd_ = -1;
  int64_t countdown_ = 0;
};

// Whether this call, having succeeded, lets a filter or a tracer see the calls that follow it.
bool StartsWatching(const Call& call);
// From here on, no task of this process opens a KCOV buffer.
void NoteWatched();

inline int64_t InvokeProbed(const Call& call, Probes* probes) {
  if (!probes) return Invoke(call);
  probes->Enter(call.number);
  int64_t result = Invoke(call);
  probes->Leave();
  return result;
}

// Spans a test's call that goes through libc.
class ProbedCall {
 public:
  ProbedCall() {
    if (probes_) probes_->Enter(0);
  }
  ~ProbedCall() {
    if (probes_) probes_->Leave();
  }

 private:
  Probes* const probes_ = Probes::OfThread();
};

// Spans a test's call that makes a task. Both of these leave errno alone.
class ProbedClone {
 public:
  ProbedClone();
  // Give it what the call returned, in the parent and in a child that returns from it too. The parent waits
  // for the child's buffer, so that the test cannot see it being opened.
  void Returned(int64_t result);

 private:
  Probes* const probes_ = Probes::OfThread();
};

// Spans JavaScript that runs in the middle of a call, as a signal's handler does.
class ProbePause {
 public:
  ProbePause();
  ~ProbePause();

 private:
  Probes* const probes_ = Probes::OfThread();
  Trace::State interrupted_ = Trace::kIdle;
};

}  // namespace ktest
