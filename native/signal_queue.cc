#include "signal_queue.h"

#include <sys/mman.h>
#include <sys/syscall.h>

#include <utility>

#include "filters.h"

#ifndef MADV_WIPEONFORK
#define MADV_WIPEONFORK 18
#endif

namespace ktest {
namespace {

// Nodes are numbered from 1, so that zeroed memory is an empty list.
struct Node {
  QueuedSignal signal;
  std::atomic<uint32_t> next;
};

constexpr uint32_t kChunkNodes = 4096, kChunks = 1024, kQueues = 1 << 16;

struct Pool {
  std::atomic<uint32_t> made;
  // The first free node, and above it a count of changes that makes a stale exchange fail.
  std::atomic<uint64_t> free;
  std::atomic<Node*> chunks[kChunks];
  SignalQueue queues[kQueues];
  Node first_chunk[kChunkNodes];
};

Pool* pool = nullptr;
std::atomic<uint32_t> queues_made{0};

// Not through libc, which may not be entered from a handler.
void* Map(size_t size) {
  Call call = {SYS_mmap, {0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, uint64_t(-1)}};
  int64_t address = IsForbidden(call) ? -1 : Invoke(call);
  return address < 0 ? nullptr : reinterpret_cast<void*>(address);
}

Node& NodeAt(uint32_t number) {
  Node* chunk = number < kChunkNodes ? pool->first_chunk : pool->chunks[number / kChunkNodes].load();
  return chunk[number % kChunkNodes];
}

uint64_t Changed(uint64_t free, uint32_t first) {
  return ((free >> 32) + 1) << 32 | first;
}

// Zero when memory is short.
uint32_t Allocate() {
  for (uint64_t free = pool->free; uint32_t(free);) {
    if (pool->free.compare_exchange_weak(free, Changed(free, NodeAt(free).next))) return free;
  }
  if (pool->made >= kChunkNodes * (kChunks - 1)) return 0;
  uint32_t number = ++pool->made;
  auto& chunk = pool->chunks[number / kChunkNodes];
  if (number < kChunkNodes || chunk) return number;
  Node *mapped = static_cast<Node*>(Map(sizeof(Node) * kChunkNodes)), *none = nullptr;
  if (mapped && !chunk.compare_exchange_strong(none, mapped))
    Invoke({SYS_munmap, {reinterpret_cast<uintptr_t>(mapped), sizeof(Node) * kChunkNodes}});
  return chunk ? number : 0;
}

void Release(uint32_t number) {
  uint64_t free = pool->free;
  do {
    NodeAt(number).next = free;
  } while (!pool->free.compare_exchange_weak(free, Changed(free, number)));
}

}  // namespace

void SignalQueue::Prepare() {
  if (pool) return;
  pool = static_cast<Pool*>(Map(sizeof(Pool)));
  if (pool) madvise(pool, sizeof(Pool), MADV_WIPEONFORK);
}

SignalQueue* SignalQueue::Create() {
  uint32_t index = queues_made++;
  return pool && index < kQueues ? &pool->queues[index] : nullptr;
}

void SignalQueue::Push(const QueuedSignal& signal) {
  uint32_t number = Allocate();
  if (!number) return void(overflowed = true);
  length_++;
  Node& node = NodeAt(number);
  node.signal = signal;
  uint32_t newest = newest_;
  do {
    node.next = newest;
  } while (!newest_.compare_exchange_weak(newest, number));
}

QueuedSignal SignalQueue::Pop() {
  for (uint32_t number = oldest_ ? 0 : newest_.exchange(0); number;) {
    uint32_t older = NodeAt(number).next.exchange(oldest_);
    oldest_ = std::exchange(number, older);
  }
  uint32_t number = oldest_;
  oldest_ = NodeAt(number).next;
  QueuedSignal signal = NodeAt(number).signal;
  Release(number);
  length_--;
  return signal;
}

}  // namespace ktest
