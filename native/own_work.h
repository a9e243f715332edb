// Tells a signal that the test provoked from one that ktest's own work did, which must not pass for it.
// Each process says in the journal what it is in the middle of, and whoever sees it die reads that.
#pragma once

#include <sys/types.h>

#include "syscall.h"

namespace ktest {

class Journal;
struct WorkRecord;

// Mirrors Slot.Failures in src/shared/protocol.ts.
constexpr int kFailureSlot = 0;

// Lives while the kernel has a call that the test asked for.
class TestCall {
 public:
  explicit TestCall(const Call& call);
  ~TestCall();

 private:
  WorkRecord* record_ = nullptr;
};

// Takes note of a filter that such a call has installed, or a dead child that it has found.
void NoteResult(const Call& call, int64_t result);

// Lives while ktest makes calls that the test did not ask for. `what` is for the message.
class OwnWork {
 public:
  explicit OwnWork(const char* what);
  ~OwnWork();

 private:
  int token_;
};

// Made before a fork, and told its result on both sides.
class ChildRecord {
 public:
  ChildRecord();
  void Forked(int64_t result);

 private:
  uint32_t index_ = 0;
};

// Fails the job if ktest's own work provoked `signal`: in the job's own process, or in this one.
void BlameOwnWork(Journal& journal, int signal);
void BlameOwnWorkHere(int signal);

}  // namespace ktest
