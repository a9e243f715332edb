// The shared memory in which a case and all its threads and children leave results. Writing to it takes no
// descriptor, and no system call once the case is confined, so nothing a case does to itself can lose them.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <string_view>

#include "channel.h"

namespace ktest {

// Mirrored by RecordKind in src/shared/addon.ts. Each kind but output has room of its own past the cap.
enum class RecordKind : uint32_t { kOutput, kLog, kVerdict, kSnapshot };

class Journal {
 public:
  // Their meaning is in src/shared/protocol.ts.
  static constexpr int kSlots = 8;
  std::atomic<int32_t> slots[kSlots];
  // Something did not fit.
  std::atomic<bool> cut;
  // The case's own process has filtered its system calls.
  std::atomic<bool> confined;
  // The pipe behind standard output.
  ino_t output_inode;

  // Zeroed memory past the records, for own_work.cc.
  static constexpr size_t kAnnexSize = 1 << 16;
  void* Annex();

  // Null when memory is short.
  static Journal* Create();
  void Destroy();

  // How many of `length` bytes fit in the room for `kind`.
  size_t Spend(RecordKind kind, size_t length);
  bool Append(RecordKind kind, std::string_view bytes);

  // Hands over the records from `*cursor` on. With `writers_gone`, steps over half-written ones.
  void Read(size_t* cursor, bool writers_gone, const std::function<void(FrameType, std::string_view)>& take);

 private:
  struct Record;
  Record* At(size_t offset);

  std::atomic<uint64_t> spent_[3];
  std::atomic<uint32_t> end_hint_;
};

// The journal of the job that this process belongs to, or null.
extern Journal* current_journal;

// From here on the runtime makes no system call of its own to report: a filter might kill the case for it.
void NoteConfined();

}  // namespace ktest
