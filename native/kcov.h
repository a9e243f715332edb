// What the kernel executes for one task, through KCOV. A task keeps everything in its own KCOV buffer and
// sends the runner a descriptor of it, so the runner can read it however the task ends.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace ktest {

// Shared by all the tasks of a case.
struct CaseTasks {
  // A tracer has attached to one of them, and nobody knows to which.
  std::atomic<bool> traced;
  // How many are still opening their buffers, and how many have none.
  std::atomic<int32_t> starting, uncollected;
};

// The layout of a KCOV buffer. Nothing here takes a lock, allocates or uses thread-local storage.
struct Trace {
  enum State : uint32_t { kIdle, kInCall, kInExec };
  static constexpr size_t kWords = 1 << 20, kSlotBits = 17, kSlots = 1 << kSlotBits;

  // The kernel's: the index of the last word that it wrote. It writes nothing once that is the buffer's last.
  volatile uint64_t position;
  std::atomic<State> state;
  uint32_t distinct;
  bool overflowed;
  // Used in the case's first buffer only.
  CaseTasks tasks;
  // A hash set of the addresses of finished calls. The entries of the present call follow it.
  uint64_t reached[kSlots];

  // Starts KCOV for the calling task, and sends the buffer to the socket at `runner`. Null on failure.
  static Trace* Open(const char* runner);
  void Unmap();

  void Record(State kind);
  // Adds what was recorded to `reached`, and records no more.
  void Fold();
};

}  // namespace ktest
