#include "fork.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "dontfork.h"
#include "filters.h"
#include "journal.h"
#include "own_work.h"
#include "probes.h"
#include "signals.h"
#include "wakeups.h"

namespace ktest {
namespace {

// The kernel zeroes this page in every child, however it was made, so asking takes no system call.
char* owner_mark = nullptr;

// A pipe of the loop stands witness for all of Node's descriptors: tests close them wholesale or not at all.
int witness_fd = -1;
ino_t witness_inode = 0;

// Not by a signal, which a case may be expecting.
[[noreturn]] void GiveUp(const char* what, int error) {
  dprintf(STDERR_FILENO, "ktest: cannot %s: %s\n", what, strerror(error));
  if (current_journal) current_journal->slots[kFailureSlot]++;
  _exit(1);
}

ino_t InodeOf(int fd) {
  struct stat status;
  return fstat(fd, &status) == 0 ? status.st_ino : 0;
}

// A child that could not be given a loop of its own must leave its parent's alone.
bool loop_is_borrowed = false;

bool ForbidsAny(std::initializer_list<uint64_t> numbers) {
  return std::any_of(numbers.begin(), numbers.end(), [](uint64_t each) { return IsForbidden({each, {}}); });
}

bool DescriptorsIntact() {
  if (loop_is_borrowed || ForbidsAny({SYS_fstat, SYS_newfstatat})) return false;
  return witness_fd < 0 || InodeOf(witness_fd) == witness_inode;
}

bool CanRepairLoop() {
  return !ForbidsAny({SYS_close, SYS_pipe2, SYS_write, SYS_epoll_create1, SYS_eventfd2}) &&
         DescriptorsIntact();
}

Napi::Value JsFork(const Napi::CallbackInfo& info) {
  KeepHeapAcrossFork();
  // libuv's fork handler closes descriptors by number, and those numbers may be the test's by now.
  bool through_libc = CanRepairLoop();
  Call call = {SYS_clone, {SIGCHLD}};
  ChildRecord child;
  TestCall asked(call);
  ProbedClone probed;
  int64_t pid = through_libc ? fork() : Invoke(call);
  if (through_libc && pid < 0) pid = -errno;
  child.Forked(pid);
  probed.Returned(pid);
  if (pid == 0 && !through_libc) NoteRawClone();
  if (pid == 0) AfterTestFork(info.Env(), false);
  return Napi::Number::New(info.Env(), pid);
}

Napi::Value JsIsOwner(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), IsOwner());
}

Napi::Value JsLoopUsable(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), DescriptorsIntact());
}

Napi::Value JsRequestsInFlight(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), LoopOf(info.Env())->active_reqs.count);
}

}  // namespace

uv_loop_t* LoopOf(Napi::Env env) {
  uv_loop_t* loop = nullptr;
  napi_get_uv_event_loop(env, &loop);
  return loop;
}

void RepairLoop(uv_loop_t* loop) {
  if (!CanRepairLoop()) return void(loop_is_borrowed = true);
  if (int error = uv_loop_fork(loop)) GiveUp("give a new process its event loop", -error);
  // The parent's children are not ours. libuv handles SIGCHLD again at the next spawn.
  uv_signal_stop(&loop->child_watcher);
  HoldWakeups(loop);
  witness_fd = loop->signal_pipefd[0];
  witness_inode = InodeOf(witness_fd);
}

void AfterTestFork(Napi::Env env, bool shares_descriptors) {
  // Kernels before 4.14 do not wipe it.
  if (owner_mark) *owner_mark = 0;
  if (!shares_descriptors) RepairLoop(LoopOf(env));
}

void BecomeOwner() {
  if (!owner_mark) {
    void* page = mmap(nullptr, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page == MAP_FAILED) GiveUp("map a page", errno);
    madvise(page, 1, MADV_WIPEONFORK);
    owner_mark = static_cast<char*>(page);
  }
  *owner_mark = 1;
}

bool IsOwner() {
  return owner_mark && *owner_mark;
}

void ExportFork(Napi::Object exports) {
  Export(exports, "fork", JsFork);
  Export(exports, "isOwner", JsIsOwner);
  Export(exports, "loopUsable", JsLoopUsable);
  Export(exports, "requestsInFlight", JsRequestsInFlight);
}

}  // namespace ktest
