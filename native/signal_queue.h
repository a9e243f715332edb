// Signals that arrived while their JavaScript handler could not run. Any thread may push, from a signal
// handler too; one thread pops. The kernel empties every queue in a child, before a signal can reach it.
#pragma once

#include <signal.h>
#include <sys/types.h>

#include <atomic>
#include <cstdint>

namespace ktest {

struct QueuedSignal {
  siginfo_t info;
  // The thread that the kernel gave it to.
  pid_t tid;
};

class SignalQueue {
 public:
  // Maps the memory of all queues, so that making one takes no system call.
  static void Prepare();
  // Null when memory is short.
  static SignalQueue* Create();

  void Push(const QueuedSignal& signal);
  bool Empty() const { return !oldest_ && !newest_; }
  // It may count a signal whose push is still under way.
  uint32_t Length() const { return length_; }
  QueuedSignal Pop();

  // A signal was dropped for lack of memory.
  std::atomic<bool> overflowed;
  // Whether the thread that pops exists in this process.
  std::atomic<bool> attended;

 private:
  // Two lists of nodes: pushes go on the first, which the popping thread reverses into the second.
  std::atomic<uint32_t> newest_, length_;
  uint32_t oldest_;
};

}  // namespace ktest
