// Signals that arrived while their JavaScript handler could not run. Any thread may push, from a signal
// handler too; one thread pops.
#pragma once

#include <signal.h>
#include <sys/mman.h>

#include <atomic>
#include <cstdint>

#ifndef MADV_WIPEONFORK
#define MADV_WIPEONFORK 18
#endif

namespace ktest {
namespace {

class SignalQueue {
 public:
  // Null when memory is short. The kernel empties it in a child, before any signal can reach that child.
  static SignalQueue* Create() {
    void* memory =
        mmap(nullptr, sizeof(SignalQueue), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return nullptr;
    madvise(memory, sizeof(SignalQueue), MADV_WIPEONFORK);
    return static_cast<SignalQueue*>(memory);
  }

  void Push(const siginfo_t& info) {
    uint32_t index = tail_;
    do {
      if (index - head_ >= kCapacity) return void(overflowed = true);
    } while (!tail_.compare_exchange_weak(index, index + 1));
    slots_[index % kCapacity].info = info;
    slots_[index % kCapacity].full = true;
  }

  bool Empty() const { return !slots_[head_ % kCapacity].full; }

  siginfo_t Pop() {
    Slot& slot = slots_[head_ % kCapacity];
    siginfo_t info = slot.info;
    slot.full = false;
    head_++;
    return info;
  }

  std::atomic<bool> overflowed;
  // Whether the thread that pops exists in this process.
  std::atomic<bool> attended;

 private:
  static constexpr uint32_t kCapacity = 4096;
  struct Slot {
    std::atomic<bool> full;
    siginfo_t info;
  };
  std::atomic<uint32_t> head_, tail_;
  Slot slots_[kCapacity];
};

}  // namespace
}  // namespace ktest
