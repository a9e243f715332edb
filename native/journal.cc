#include "journal.h"

#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>

#include "addon.h"
#include "filters.h"
#include "fork.h"

namespace ktest {

Journal* current_journal = nullptr;

struct Journal::Record {
  // Zero while free. Claiming a record and stating its size are one step, so a killed writer hides nothing.
  std::atomic<uint32_t> size;
  std::atomic<bool> complete;
  RecordKind kind;
  uint32_t length;

  char* bytes() { return reinterpret_cast<char*>(this + 1); }
};

namespace {

constexpr size_t kMiB = 1 << 20;
// Output and log share the first room; the others are for verdict records and snapshots.
constexpr size_t kRooms[] = {16 * kMiB, 1 * kMiB, 32 * kMiB};
constexpr size_t kMappingSize = kRooms[0] + kRooms[1] + kRooms[2] + kMiB;
constexpr size_t kFirstRecord = 128;
static_assert(sizeof(Journal) <= kFirstRecord);

std::atomic<bool> confined_here = false;
// With no supervisor, the process that owns the journal reads it, and nobody reads standard output.
bool unsupervised = false;

FrameType FrameTypeOf(RecordKind kind) {
  if (kind == RecordKind::kOutput) return FrameType::kOutput;
  return kind == RecordKind::kSnapshot ? FrameType::kSnapshot : FrameType::kRecord;
}

bool HasUnreadOutput(int fd) {
  int waiting = 0;
  struct stat status;
  return ioctl(fd, FIONREAD, &waiting) == 0 && waiting > 0 && fstat(fd, &status) == 0 &&
         status.st_ino == current_journal->output_inode;
}

// A record must not overtake what was printed before it. Another process may print without pause: wait
// briefly.
void WaitForOutputToBeRead() {
  using Clock = std::chrono::steady_clock;
  if (confined_here || IsForbidden({SYS_ioctl, {}})) return;
  for (int fd : {STDOUT_FILENO, STDERR_FILENO}) {
    if (!HasUnreadOutput(fd)) continue;
    auto deadline = Clock::now() + std::chrono::milliseconds(500);
    while (HasUnreadOutput(fd) && !current_journal->cut && Clock::now() < deadline) sched_yield();
  }
}

// The number of bytes that could not be written.
size_t WriteAll(int fd, std::string_view bytes) {
  while (!bytes.empty()) {
    ssize_t count = write(fd, bytes.data(), bytes.size());
    pollfd writable{fd, POLLOUT, 0};
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      // A child that shares the pipe has made it non-blocking.
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      break;
    }
  }
  return bytes.size();
}

void JsPrint(const Napi::CallbackInfo& info) {
  std::string bytes = BytesOf(info[1]);
  bool to_journal = current_journal && (confined_here || unsupervised);
  size_t left = to_journal ? bytes.size() : WriteAll(IntArgument(info, 0), bytes);
  if (left && current_journal)
    current_journal->Append(RecordKind::kOutput, bytes.substr(bytes.size() - left));
}

Napi::Value JsRecord(const Napi::CallbackInfo& info) {
  auto kind = RecordKind(IntArgument(info, 0));
  if (kind != RecordKind::kSnapshot) WaitForOutputToBeRead();
  return Napi::Boolean::New(info.Env(), current_journal->Append(kind, BytesOf(info[1])));
}

Napi::Value JsAddToSlot(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), current_journal->slots[IntArgument(info, 0)] += IntArgument(info, 1));
}

void JsSetSlot(const Napi::CallbackInfo& info) {
  current_journal->slots[IntArgument(info, 0)] = IntArgument(info, 1);
}

Napi::Value JsHasJournal(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), current_journal != nullptr);
}

void JsOpenOwnJournal(const Napi::CallbackInfo&) {
  current_journal = Journal::Create();
  unsupervised = true;
  BecomeOwner();
}

void JsCloseOwnJournal(const Napi::CallbackInfo&) {
  current_journal->Destroy();
  current_journal = nullptr;
  unsupervised = false;
}

Napi::Value JsReadJournal(const Napi::CallbackInfo& info) {
  static size_t cursor = 0;
  auto frames = Napi::Array::New(info.Env());
  current_journal->Read(&cursor, false, [&](FrameType type, std::string_view bytes) {
    auto frame = Napi::Object::New(info.Env());
    frame["type"] = uint32_t(type);
    frame["payload"] = Napi::Buffer<char>::Copy(info.Env(), bytes.data(), bytes.size());
    frames[frames.Length()] = frame;
  });
  return frames;
}

Napi::Value JsIsConfined(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), confined_here);
}

}  // namespace

Journal* Journal::Create() {
  int flags = MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE;
  void* memory = mmap(nullptr, kMappingSize, PROT_READ | PROT_WRITE, flags, -1, 0);
  return memory == MAP_FAILED ? nullptr : static_cast<Journal*>(memory);
}

void* Journal::Annex() {
  return reinterpret_cast<char*>(this) + kMappingSize - kAnnexSize;
}

void Journal::Destroy() {
  munmap(this, kMappingSize);
}

// Null past the end: a wild write by the case must not lead its supervisor out of the mapping.
Journal::Record* Journal::At(size_t offset) {
  if (offset % alignof(Record) || kFirstRecord + offset + sizeof(Record) > kMappingSize - kAnnexSize)
    return nullptr;
  return reinterpret_cast<Record*>(reinterpret_cast<char*>(this) + kFirstRecord + offset);
}

size_t Journal::Spend(RecordKind kind, size_t length) {
  int room = std::max(0, int(kind) - 1);
  uint64_t before = spent_[room].fetch_add(length);
  size_t granted = before >= kRooms[room] ? 0 : std::min<uint64_t>(length, kRooms[room] - before);
  if (granted < length && kind != RecordKind::kSnapshot) cut = true;
  return granted;
}

bool Journal::Append(RecordKind kind, std::string_view bytes) {
  uint32_t size = (sizeof(Record) + std::min(bytes.size(), kMappingSize) + 7) & ~7u;
  bool fits = kind == RecordKind::kVerdict && !cut && Spend(RecordKind::kLog, size) == size;
  if (!fits && Spend(kind, size) < size) return false;
  for (uint32_t offset = end_hint_; At(size_t(offset) + size);) {
    Record* record = At(offset);
    uint32_t taken = 0;
    if (!record->size.compare_exchange_strong(taken, size)) {
      offset += taken;
      continue;
    }
    end_hint_ = offset + size;
    record->kind = kind;
    record->length = bytes.size();
    memcpy(record->bytes(), bytes.data(), bytes.size());
    record->complete = true;
    return true;
  }
  return false;
}

void Journal::Read(size_t* cursor, bool writers_gone,
                   const std::function<void(FrameType, std::string_view)>& take) {
  while (Record* record = At(*cursor)) {
    size_t size = record->size;
    bool complete = record->complete;
    if (size == 0 || !At(*cursor + size) || !(complete || writers_gone)) return;
    if (complete) take(FrameTypeOf(record->kind), {record->bytes(), std::min<size_t>(record->length, size)});
    *cursor += size;
  }
}

void NoteConfined() {
  confined_here = true;
  if (current_journal && IsOwner()) current_journal->confined = true;
}

void ExportJournal(Napi::Object exports) {
  Export(exports, "print", JsPrint);
  Export(exports, "record", JsRecord);
  Export(exports, "addToSlot", JsAddToSlot);
  Export(exports, "setSlot", JsSetSlot);
  Export(exports, "hasJournal", JsHasJournal);
  Export(exports, "openOwnJournal", JsOpenOwnJournal);
  Export(exports, "closeOwnJournal", JsCloseOwnJournal);
  Export(exports, "readJournal", JsReadJournal);
  Export(exports, "isConfined", JsIsConfined);
}

}  // namespace ktest
