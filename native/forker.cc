// What the zygote and the file processes do with supervisors: fork them, reap them, and wake up as their
// jobs.
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "channel.h"
#include "compact_heap.h"
#include "descendants.h"
#include "dontfork.h"
#include "fork.h"
#include "journal.h"
#include "supervisor.h"

namespace ktest {
namespace {

// This process's children when it last forked a supervisor. Any other child is an orphan of a lost one.
std::set<int> known_children;

Footprint at_start;

// A job gets these one by one: an object of them would cost every case more page faults.
int start_fd = -1, command_fd = -1;

Napi::Value JsForkSupervisor(const Napi::CallbackInfo& info) {
  int channel = IntArgument(info, 0);
  HoldProc();
  KeepHeapAcrossFork();
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  // A case may signal its parent.
  sigset_t all, mask;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &mask);
  pid_t pid = fork();
  if (pid == 0) {
    close(IntArgument(info, 1));
    if (current_journal) std::exchange(current_journal, nullptr)->Destroy();
    start_fd = Supervise(channel, LoopOf(info.Env()), mask);
    return Napi::Number::New(info.Env(), 0);
  }
  int fork_errno = errno;
  pthread_sigmask(SIG_SETMASK, &mask, nullptr);
  close(channel);
  if (pid < 0) return Napi::Number::New(info.Env(), -fork_errno);
  known_children = Children();
  return Napi::Number::New(info.Env(), pid);
}

void JsReapSupervisor(const Napi::CallbackInfo& info) {
  pid_t pid = IntArgument(info, 0);
  bool lost = info[1].ToBoolean();
  if (lost) kill(pid, SIGKILL);
  while (waitpid(pid, nullptr, 0) < 0 && errno == EINTR) continue;
  for (auto deadline = Clock::now() + kKillPatience; lost && Clock::now() < deadline; usleep(1000)) {
    if (KillDescendants(known_children).empty()) break;
  }
}

void JsKillDescendants(const Napi::CallbackInfo&) {
  for (auto deadline = Clock::now() + kKillPatience; Clock::now() < deadline;) {
    pid_t pid = waitpid(-1, nullptr, WNOHANG | __WALL);
    if (pid < 0) return;
    if (pid > 0) continue;
    KillDescendants();
    usleep(1000);
  }
}

Napi::Value JsAwaitCommand(const Napi::CallbackInfo& info) {
  auto command = ReceiveFrame(start_fd);
  if (!command) _exit(1);
  close(start_fd);
  command_fd = command->fd;
  // Only a job with a channel goes on to fork supervisors.
  if (command->fd >= 0) at_start = OwnFootprint();
  if (command->fd < 0) {
    ReleaseProc();
    StopCompactingHeap();
  }
  return Napi::String::New(info.Env(), command->payload);
}

Napi::Value JsCommandDescriptor(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), command_fd);
}

Napi::Value JsGrowth(const Napi::CallbackInfo& info) {
  Footprint now = OwnFootprint();
  siginfo_t child;
  bool has_children = waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT | __WALL) == 0;
  if (has_children || now.threads != 1 || now.descriptors != at_start.descriptors)
    return info.Env().Undefined();
  return Napi::Number::New(info.Env(), std::max(0L, now.anonymous_kib - at_start.anonymous_kib) * 1024);
}

}  // namespace

void ExportForker(Napi::Object exports) {
  Export(exports, "forkSupervisor", JsForkSupervisor);
  Export(exports, "reapSupervisor", JsReapSupervisor);
  Export(exports, "killDescendants", JsKillDescendants);
  Export(exports, "growth", JsGrowth);
  Export(exports, "awaitCommand", JsAwaitCommand);
  Export(exports, "commandDescriptor", JsCommandDescriptor);
}

}  // namespace ktest
