#include "probes.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>

#include <charconv>
#include <utility>

namespace ktest {
namespace {

constexpr char kFailNth[] = "/proc/thread-self/fail-nth";
// Out of the way of the numbers that a call hands out, and inside the table that every process starts with.
constexpr int kFaultFdFloor = 60;
// Missing from older headers.
constexpr uint32_t kSetSyscallUserDispatch = 59;
constexpr timespec kChildPoll = {0, 500'000};
// A child may be born frozen, or be killed.
constexpr int kMostChildPolls = 4000;

// Set in a case that collects coverage.
CaseTasks* tasks = nullptr;
std::string runner_socket;
std::atomic<bool> watched = false;

bool MayMakeCalls() {
  return !watched && !tasks->traced;
}

// Where copies from user space can fail too, this write may meet the fault that it is to call off.
bool WriteCountdown(int fd, int64_t count) {
  char text[24];
  uint64_t length = std::to_chars(text, text + sizeof text, count).ptr - text;
  Call write = {SYS_write, {uint64_t(fd), reinterpret_cast<uintptr_t>(text), length}};
  return Invoke(write) > 0 || Invoke(write) > 0;
}

}  // namespace

Probes& Probes::OfThreadInUse() {
  thread_local struct Owner {
    Probes probes;
    ~Owner() { probes.Stop(); }
  } owner;
  return owner.probes;
}

void Probes::Start() {
  if (!tasks || std::exchange(started_, true)) return;
  if (MayMakeCalls()) trace_ = Trace::Open(runner_socket.c_str());
  if (!trace_) tasks->uncollected++;
}

void Probes::StartInChild() {
  Start();
  if (tasks) tasks->starting--;
}

void Probes::Stop() {
  if (trace_ && &trace_->tasks != tasks && MayMakeCalls()) std::exchange(trace_, nullptr)->Unmap();
}

void Probes::Enter(uint64_t call_number) {
  Start();
  call_ = call_number == SYS_execve || call_number == SYS_execveat ? Trace::kInExec : Trace::kInCall;
  Arm();
  if (trace_) trace_->Record(call_);
}

void Probes::Leave() {
  call_ = Trace::kIdle;
  // Folding touches only memory that is mapped already, so it cannot use up the fault.
  if (trace_) trace_->Fold();
  Disarm();
}

void Probes::Arm() {
  if (countdown_ > 0 && !WriteCountdown(fault_fd_, countdown_)) countdown_ = -1;
}

void Probes::Disarm() {
  if (countdown_ <= 0) return;
  char text[24] = {};
  int64_t length =
      Invoke({SYS_pread64, {uint64_t(fault_fd_), reinterpret_cast<uintptr_t>(text), sizeof text}});
  // The read itself met the fault, so the call had stopped one short of it.
  countdown_ = length == -EFAULT ? 1 : -1;
  if (length > 0) std::from_chars(text, text + length, countdown_);
  if (countdown_ > 0 && !WriteCountdown(fault_fd_, 0)) countdown_ = -1;
}

bool StartsWatching(const Call& call) {
  uint32_t number = call.number, operation = call.arguments[0];
  if (number == SYS_ptrace) {
    if (tasks && (operation == PTRACE_ATTACH || operation == PTRACE_SEIZE)) tasks->traced = true;
    return operation == PTRACE_TRACEME;
  }
  return Confined(call, 0) || (number == SYS_prctl && operation == kSetSyscallUserDispatch);
}

void NoteWatched() {
  watched = true;
}

ProbedClone::ProbedClone() {
  if (!probes_) return;
  if (tasks) tasks->starting++;
  probes_->Enter(0);
}

void ProbedClone::Returned(int64_t result) {
  if (!probes_) return;
  if (result == 0) {
    *probes_ = Probes();
    return probes_->StartInChild();
  }
  probes_->Leave();
  if (!tasks) return;
  if (result < 0) tasks->starting--;
  for (int polls = 0; tasks->starting > 0 && MayMakeCalls(); polls++) {
    if (polls == kMostChildPolls) tasks->starting = 0;
    Invoke({SYS_nanosleep, {reinterpret_cast<uintptr_t>(&kChildPoll)}});
  }
}

ProbePause::ProbePause() {
  if (probes_) interrupted_ = probes_->call_;
  if (interrupted_ != Trace::kIdle) probes_->Leave();
}

ProbePause::~ProbePause() {
  if (interrupted_ != Trace::kIdle) probes_->Enter(interrupted_ == Trace::kInExec ? SYS_execve : 0);
}

struct ProbeExports {
  static void CollectCoverage(const Napi::CallbackInfo& info) {
    runner_socket = BytesOf(info[0]);
    Trace* trace = watched ? nullptr : Trace::Open(runner_socket.c_str());
    if (!trace) return;
    madvise(trace, getpagesize(), MADV_DOFORK);
    tasks = &trace->tasks;
    Probes& probes = Probes::OfThreadInUse();
    probes.trace_ = trace;
    probes.started_ = Probes::in_use_ = true;
    // For the runtime's own forks, such as the one into a namespace of process ids.
    pthread_atfork(nullptr, nullptr, [] { Probes::OfThreadInUse() = Probes(); });
  }

  static void BeginFault(const Napi::CallbackInfo& info) {
    int fd = open(kFailNth, O_RDWR | O_CLOEXEC);
    if (fd < 0) return void(ThrowErrno(info.Env(), kFailNth));
    int moved = fcntl(fd, F_DUPFD_CLOEXEC, kFaultFdFloor);
    if (moved >= 0) close(std::exchange(fd, moved));
    Probes& probes = Probes::OfThreadInUse();
    probes.fault_fd_ = fd;
    probes.countdown_ = IntArgument(info, 0);
    Probes::in_use_ = true;
  }

  static Napi::Value EndFault(const Napi::CallbackInfo& info) {
    Probes& probes = Probes::OfThreadInUse();
    int64_t left = std::exchange(probes.countdown_, 0);
    int fd = std::exchange(probes.fault_fd_, -1);
    // The descriptor is no longer ours, and the kernel may still be counting.
    if (left < 0 && (fd = open(kFailNth, O_RDWR | O_CLOEXEC)) < 0) fd = open(kFailNth, O_RDWR | O_CLOEXEC);
    if (left < 0) WriteCountdown(fd, 0);
    if (fd >= 0) close(fd);
    return Napi::Number::New(info.Env(), left);
  }
};

void ExportProbes(Napi::Object exports) {
  Export(exports, "collectCoverage", ProbeExports::CollectCoverage);
  Export(exports, "beginFault", ProbeExports::BeginFault);
  Export(exports, "endFault", ProbeExports::EndFault);
}

}  // namespace ktest
