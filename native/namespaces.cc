// Moves a case into fresh namespaces.
#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <map>

#include "addon.h"
#include "descendants.h"
#include "dontfork.h"
#include "fork.h"

namespace ktest {
namespace {

bool WriteFile(const char* path, const std::string& text) {
  int fd = open(path, O_WRONLY | O_CLOEXEC);
  bool written = fd >= 0 && write(fd, text.data(), text.size()) >= 0;
  if (fd >= 0) close(fd);
  return written;
}

bool BecomeRoot(uid_t uid, gid_t gid) {
  return WriteFile("/proc/self/setgroups", "deny") &&
         WriteFile("/proc/self/uid_map", "0 " + std::to_string(uid) + " 1") &&
         WriteFile("/proc/self/gid_map", "0 " + std::to_string(gid) + " 1");
}

bool RaiseLoopback() {
  ifreq request = {};
  strcpy(request.ifr_name, "lo");
  request.ifr_flags = IFF_UP;
  int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  bool raised = fd >= 0 && ioctl(fd, SIOCSIFFLAGS, &request) == 0;
  if (fd >= 0) close(fd);
  return raised;
}

struct Ending {
  int status;
  bool left_processes;
};

int WaitFor(pid_t child) {
  int status = 0;
  for (pid_t pid; (pid = waitpid(-1, &status, __WALL)) != child || WIFSTOPPED(status);) {
    if (pid < 0 && errno != EINTR) return SIGKILL;
  }
  return status;
}

[[noreturn]] void EndLike(int status) {
  if (WIFEXITED(status)) _exit(WEXITSTATUS(status));
  // The case has dumped core already, if it was going to.
  prctl(PR_SET_DUMPABLE, 0);
  signal(WTERMSIG(status), SIG_DFL);
  kill(getpid(), WTERMSIG(status));
  sigset_t fatal;
  sigemptyset(&fatal);
  sigaddset(&fatal, WTERMSIG(status));
  sigprocmask(SIG_UNBLOCK, &fatal, nullptr);
  _exit(1);
}

// The end of process 1 would kill what the case left, at once and unnoticed. That is the supervisor's job.
[[noreturn]] void BeInit(pid_t child, int report_fd) {
  prctl(PR_SET_NAME, kInitName);
  int status = WaitFor(child);
  pid_t reaped;
  while ((reaped = waitpid(-1, nullptr, __WALL | WNOHANG)) > 0) continue;
  Ending ending{status, reaped == 0};
  prctl(PR_SET_PDEATHSIG, 0);
  if (write(report_fd, &ending, sizeof ending) > 0) WaitFor(0);
  _exit(0);
}

// Process 1 ignores the signals that it sends itself, so the case must be process 2. This process stays
// outside and ends as the case did. Returns in the case, or false where a fork failed.
bool ContinueAsSecondProcess(Napi::Env env) {
  int report[2];
  if (pipe2(report, O_CLOEXEC) < 0) return false;
  sigset_t all, mask;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, &mask);
  KeepHeapAcrossFork();
  pid_t init = fork();
  if (init < 0) return false;
  if (init > 0) {
    close(report[1]);
    Ending ending{SIGKILL, false};
    if (read(report[0], &ending, sizeof ending) <= 0 || !ending.left_processes) WaitFor(init);
    EndLike(ending.status);
  }
  // A timeout kills only the process outside.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  pid_t child = fork();
  if (child < 0) _exit(0);
  if (child > 0) BeInit(child, report[1]);
  for (int fd : report) close(fd);
  setpgid(0, 0);
  BecomeOwner();
  RepairLoop(LoopOf(env));
  sigprocmask(SIG_SETMASK, &mask, nullptr);
  return true;
}

// Names the step that failed, or null.
const char* Enter(Napi::Env env, int flags) {
  uid_t uid = geteuid();
  gid_t gid = getegid();
  // Without privileges, a user namespace is the way to the others.
  if (unshare(flags) < 0 && (errno != EPERM || unshare(flags |= CLONE_NEWUSER) < 0)) return "unshare";
  if (flags & CLONE_NEWUSER && !BecomeRoot(uid, gid)) return "mapping root";
  if (flags & CLONE_NEWNS && mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) < 0) {
    return "making mounts private";
  }
  if (flags & CLONE_NEWNET && !RaiseLoopback()) return "bringing up loopback";
  if (!(flags & CLONE_NEWPID)) return nullptr;
  if (!ContinueAsSecondProcess(env)) return "fork";
  return mount("proc", "/proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, nullptr) < 0 ? "mounting /proc"
                                                                                       : nullptr;
}

Napi::Value JsEnterNamespaces(const Napi::CallbackInfo& info) {
  const std::map<std::string, int> flag_of = {{"user", CLONE_NEWUSER}, {"mount", CLONE_NEWNS},
                                              {"net", CLONE_NEWNET},   {"ipc", CLONE_NEWIPC},
                                              {"uts", CLONE_NEWUTS},   {"pid", CLONE_NEWPID | CLONE_NEWNS}};
  int flags = 0;
  for (size_t i = 0; i < info.Length(); i++) flags |= flag_of.at(BytesOf(info[i]));
  const char* failed_step = Enter(info.Env(), flags);
  return failed_step ? ThrowErrno(info.Env(), failed_step) : info.Env().Undefined();
}

Napi::Value JsDetachMount(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), umount2(BytesOf(info[0]).c_str(), MNT_DETACH | UMOUNT_NOFOLLOW) == 0);
}

}  // namespace

void ExportNamespaces(Napi::Object exports) {
  Export(exports, "enterNamespaces", JsEnterNamespaces);
  Export(exports, "detachMount", JsDetachMount);
}

}  // namespace ktest
