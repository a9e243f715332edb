#include "kcov.h"

#include <fcntl.h>
#include <linux/kcov.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>

#include <algorithm>
#include <cstring>
#include <unordered_set>
#include <vector>

#include "syscall.h"

namespace ktest {
namespace {

constexpr char kDevice[] = "/sys/kernel/debug/kcov";
constexpr size_t kBytes = Trace::kWords * sizeof(uint64_t);
constexpr size_t kFirstEntry = sizeof(Trace) / sizeof(uint64_t);

template <typename... Arguments>
int64_t Raw(uint64_t number, Arguments... arguments) {
  return Invoke({number, {uint64_t(arguments)...}});
}

// A datagram of one byte and one descriptor.
struct Parcel {
  char byte = 0;
  iovec data = {&byte, 1};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
  msghdr message = {};

  Parcel() {
    message.msg_iov = &data;
    message.msg_iovlen = 1;
    message.msg_control = control;
    message.msg_controllen = sizeof control;
  }
};

sockaddr_un AddressOf(const char* path) {
  sockaddr_un address = {AF_UNIX, {}};
  strncpy(address.sun_path, path, sizeof address.sun_path - 1);
  return address;
}

// Blocks while the runner's queue is full, which bounds the memory of tasks that have ended.
bool SendDescriptor(int fd, const char* path) {
  sockaddr_un address = AddressOf(path);
  Parcel parcel;
  parcel.message.msg_name = &address;
  parcel.message.msg_namelen = sizeof address;
  cmsghdr* header = CMSG_FIRSTHDR(&parcel.message);
  header->cmsg_len = CMSG_LEN(sizeof fd);
  header->cmsg_level = SOL_SOCKET;
  header->cmsg_type = SCM_RIGHTS;
  memcpy(CMSG_DATA(header), &fd, sizeof fd);
  int socket = Raw(SYS_socket, AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (socket < 0) return false;
  int64_t sent;
  while ((sent = Raw(SYS_sendmsg, socket, &parcel.message, MSG_NOSIGNAL)) == -EINTR) continue;
  Raw(SYS_close, socket);
  return sent == 1;
}

std::pair<const uint64_t*, const uint64_t*> EntriesOf(const Trace& trace) {
  uint64_t end = std::clamp<uint64_t>(trace.position + 1, kFirstEntry, Trace::kWords);
  auto* words = reinterpret_cast<const uint64_t*>(&trace);
  return {words + kFirstEntry, words + end};
}

Trace* Map(int fd) {
  int64_t address = Raw(SYS_mmap, 0, kBytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  return address < 0 && address > -4096 ? nullptr : reinterpret_cast<Trace*>(address);
}

// With a buffer of its own that is always full, the runner can ask about others without disturbing them.
void JsOpenKcov(const Napi::CallbackInfo& info) {
  static bool enabled = false;
  if (enabled) return;
  int fd = open(kDevice, O_RDWR | O_CLOEXEC);
  size_t page = getpagesize();
  // Older kernels make the buffer only when it is mapped.
  enabled = fd >= 0 && ioctl(fd, KCOV_INIT_TRACE, page / sizeof(uint64_t)) == 0 &&
            mmap(nullptr, page, PROT_READ, MAP_SHARED, fd, 0) != MAP_FAILED &&
            ioctl(fd, KCOV_ENABLE, KCOV_TRACE_PC) == 0;
  if (!enabled) ThrowErrno(info.Env(), kDevice);
  if (fd >= 0) close(fd);
}

// The kernel checks that a buffer is free before it finds that the caller has one.
Napi::Value JsTraceHasEnded(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(),
                            Raw(SYS_ioctl, IntArgument(info, 0), KCOV_ENABLE, KCOV_TRACE_PC) == -EBUSY);
}

Napi::Value JsListenForTraces(const Napi::CallbackInfo& info) {
  std::string path = BytesOf(info[0]);
  sockaddr_un address = AddressOf(path.c_str());
  errno = ENAMETOOLONG;
  int fd = path == address.sun_path ? socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0) : -1;
  if (fd >= 0 && bind(fd, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0)
    return Napi::Number::New(info.Env(), fd);
  ThrowErrno(info.Env(), path.c_str());
  if (fd >= 0) close(fd);
  return info.Env().Undefined();
}

Napi::Value JsReceiveTrace(const Napi::CallbackInfo& info) {
  Parcel parcel;
  if (recvmsg(IntArgument(info, 0), &parcel.message, MSG_CMSG_CLOEXEC) < 0) return info.Env().Undefined();
  int fd = -1;
  if (cmsghdr* header = CMSG_FIRSTHDR(&parcel.message)) memcpy(&fd, CMSG_DATA(header), sizeof fd);
  return Napi::Number::New(info.Env(), fd);
}

Napi::Value JsReadTrace(const Napi::CallbackInfo& info) {
  Trace* trace = Map(IntArgument(info, 0));
  if (!trace) return info.Env().Undefined();
  std::vector<uint64_t> exec;
  if (trace->state == Trace::kInExec) {
    // KCOV has gone on in the new program. Only symbols tell where that began, so the order is kept.
    std::unordered_set<uint64_t> seen;
    auto [begin, end] = EntriesOf(*trace);
    std::copy_if(begin, end, std::back_inserter(exec),
                 [&](uint64_t each) { return seen.insert(each).second; });
  } else {
    // The call that the task never came back from.
    trace->Fold();
  }
  std::vector<uint64_t> found;
  std::copy_if(trace->reached, trace->reached + Trace::kSlots, std::back_inserter(found),
               [](uint64_t address) { return address != 0; });
  auto result = Napi::Object::New(info.Env());
  result["addresses"] = Napi::Buffer<uint64_t>::Copy(info.Env(), found.data(), found.size());
  result["exec"] = Napi::Buffer<uint64_t>::Copy(info.Env(), exec.data(), exec.size());
  result["overflowed"] = trace->overflowed;
  result["uncollected"] = trace->tasks.uncollected.load();
  trace->Unmap();
  return result;
}

}  // namespace

Trace* Trace::Open(const char* runner) {
  int fd = Raw(SYS_openat, AT_FDCWD, kDevice, O_RDWR | O_CLOEXEC);
  if (fd < 0) return nullptr;
  Trace* trace = Raw(SYS_ioctl, fd, KCOV_INIT_TRACE, kWords) == 0 ? Map(fd) : nullptr;
  if (trace) {
    trace->position = kWords;
    Raw(SYS_madvise, trace, kBytes, MADV_DONTFORK);
    if (Raw(SYS_ioctl, fd, KCOV_ENABLE, KCOV_TRACE_PC) < 0 || !SendDescriptor(fd, runner)) {
      trace->Unmap();
      trace = nullptr;
    }
  }
  Raw(SYS_close, fd);
  return trace;
}

void Trace::Unmap() {
  Raw(SYS_munmap, this, kBytes);
}

void Trace::Record(State kind) {
  position = kFirstEntry - 1;
  state = kind;
}

void Trace::Fold() {
  auto [begin, end] = EntriesOf(*this);
  if (state == kIdle) return;
  if (end - begin == kWords - kFirstEntry) overflowed = true;
  for (const uint64_t* entry = begin; entry < end; entry++) {
    size_t slot = *entry * 0x9e3779b97f4a7c15 >> (64 - kSlotBits);
    // Bounded, since the runner does this too, in memory that a case may have overwritten.
    for (size_t tries = 0; reached[slot] && reached[slot] != *entry && tries < kSlots; tries++)
      slot = (slot + 1) % kSlots;
    if (reached[slot] == *entry) continue;
    if (reached[slot] || distinct > kSlots / 8 * 7) {
      overflowed = true;
      break;
    }
    reached[slot] = *entry;
    distinct++;
  }
  state = kIdle;
  position = kWords;
}

void ExportKcov(Napi::Object exports) {
  Export(exports, "openKcov", JsOpenKcov);
  Export(exports, "listenForTraces", JsListenForTraces);
  Export(exports, "receiveTrace", JsReceiveTrace);
  Export(exports, "traceHasEnded", JsTraceHasEnded);
  Export(exports, "readTrace", JsReadTrace);
}

}  // namespace ktest
