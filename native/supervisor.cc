#include "supervisor.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <utility>

#include "channel.h"
#include "descendants.h"
#include "fork.h"
#include "grace.h"
#include "journal.h"
#include "own_work.h"

namespace ktest {
namespace {

using namespace std::chrono_literals;

// How often records are passed on while a job is silent.
constexpr auto kTick = 20ms;
// How long the rest of a job that was killed gets to follow it.
constexpr auto kAfterKill = 100ms;
constexpr size_t kMostNamed = 20;

// A forked process, from before it is told what to do until it has been reaped.
struct Job {
  pid_t pid = -1;
  // Carries the job's one command.
  int start_fd = -1;
  int output_fd = -1;
  Journal* journal = nullptr;
  size_t cursor = 0;
  std::optional<int> status;
  // It has been given its command.
  bool running = false;
  // Until the next kSync it will record nothing.
  bool dozing = false;
  // It was told to end, and it was given no choice.
  bool signalled = false, killed = false;
  Clock::time_point started, ended;
  // When its leftovers are ended, whatever they are doing.
  Clock::time_point grace_limit = Clock::time_point::max();

  void Release() {
    if (start_fd >= 0) close(start_fd);
    if (output_fd >= 0) close(output_fd);
    if (journal) journal->Destroy();
    *this = Job();
  }
};

// Mirrored by decodeState in src/runner/processes/supervisor.ts. The names of leftover processes follow it.
struct State {
  int32_t slots[Journal::kSlots];
  int32_t status, killed, cut, confined, stuck, fork_errno, leftovers;
  float duration_ms;
};

// Also ends when a child does. Not by signalfd, which a kernel may lack. A negative timeout is none.
void Poll(pollfd* watched, int count, std::chrono::milliseconds timeout) {
  sigset_t all_but_child;
  sigfillset(&all_but_child);
  sigdelset(&all_but_child, SIGCHLD);
  timespec limit{timeout.count() / 1000, timeout.count() % 1000 * 1'000'000};
  ppoll(watched, count, timeout < 0ms ? nullptr : &limit, &all_but_child);
}

class Supervisor {
 public:
  Supervisor(int channel, uv_loop_t* loop, const sigset_t& job_mask)
      : channel_(channel), loop_(loop), job_mask_(job_mask) {
    struct sigaction wake = {};
    wake.sa_handler = [](int) {};
    sigaction(SIGCHLD, &wake, &job_sigchld_);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
  }

  int Serve() {
    for (bool forks_ahead = true;;) {
      // While another supervisor's job runs, if the runner has two take turns.
      if (forks_ahead && ForkJob() == 0) return job_.start_fd;
      while (!command_) Pump(-1ms);
      forks_ahead = command_->type == FrameType::kRun;
      if (job_.status) job_.Release();
      if (job_.pid < 0 && ForkJob() == 0) return job_.start_fd;
      if (job_.pid < 0) {
        FailToStart(errno);
        continue;
      }
      Start();
      while (!job_.status && !job_.killed) Pump(job_.dozing ? -1ms : kTick);
      Finish();
    }
  }

 private:
  pid_t ForkJob() {
    int start[2] = {-1, -1}, output[2] = {-1, -1};
    struct stat output_status;
    job_.journal = Journal::Create();
    if (job_.journal && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, start) == 0 &&
        pipe2(output, O_CLOEXEC) == 0 && fstat(output[0], &output_status) == 0) {
      job_.journal->output_inode = output_status.st_ino;
      job_.pid = fork();
    }
    int fork_errno = errno;
    if (job_.pid == 0) {
      std::swap(start[0], start[1]);
      dup2(output[1], STDOUT_FILENO);
      dup2(output[1], STDERR_FILENO);
    }
    close(start[1]);
    close(output[1]);
    job_.start_fd = start[0];
    job_.output_fd = output[0];
    if (job_.pid == 0) BecomeJob();
    if (job_.pid < 0) job_.Release();
    errno = fork_errno;
    return job_.pid;
  }

  void BecomeJob() {
    for (int fd : {channel_, job_.output_fd, command_ ? command_->fd : -1}) close(fd);
    // Node marks it close-on-exec.
    fcntl(STDIN_FILENO, F_SETFD, 0);
    current_journal = job_.journal;
    setpgid(0, 0);
    BecomeOwner();
    sigaction(SIGCHLD, &job_sigchld_, nullptr);
    RepairLoop(loop_);
    sigprocmask(SIG_SETMASK, &job_mask_, nullptr);
  }

  void Start() {
    job_.running = true;
    job_.started = Clock::now();
    SendFrame(job_.start_fd, *command_);
    DropCommand();
  }

  void FailToStart(int error) {
    State state = {};
    state.fork_errno = error;
    DropCommand();
    Send(FrameType::kDone, {reinterpret_cast<char*>(&state), sizeof state});
  }

  void DropCommand() {
    if (command_->fd >= 0) close(command_->fd);
    command_.reset();
  }

  void Finish() {
    ProcessNames leftovers;
    bool stuck = false;
    if (Reap()) {
      AwaitLeftovers();
      stuck = !Sweep(&leftovers);
    }
    if (job_.status && WIFSIGNALED(*job_.status) && !job_.killed)
      BlameOwnWork(*job_.journal, WTERMSIG(*job_.status));
    Drain(true);
    if (!job_.status) job_.ended = Clock::now();
    SendState(FrameType::kDone, leftovers, stuck);
    job_.Release();
  }

  void AwaitLeftovers() {
    // After SIGTERM, every process of a program's group may have cleaning up to do.
    while (job_.signalled && !job_.killed && Reap() && kill(-job_.pid, 0) == 0) Pump(kTick);
    if (job_.signalled) job_.grace_limit = Clock::now() + kAfterKill;
    for (Grace grace; Reap() && !grace.IsOver(); Pump(kTick)) {
      if (Clock::now() < job_.grace_limit) continue;
      // They have not had their time, so the job must not pass.
      job_.signalled = true;
      return;
    }
  }

  // False when some descendant would not die.
  bool Sweep(ProcessNames* killed) {
    for (auto deadline = Clock::now() + kKillPatience; Reap();) {
      if (Clock::now() > deadline) return false;
      killed->merge(KillDescendants());
      // Without /proc, the job's process group is all that can be found.
      if (killed->empty() && job_.pid > 0) kill(-job_.pid, SIGKILL);
      Poll(nullptr, 0, kTick);
    }
    return true;
  }

  // False when no child is left.
  bool Reap() {
    int status;
    pid_t pid;
    while ((pid = waitpid(-1, &status, WNOHANG | __WALL)) > 0) {
      // A job that asked to be traced reports its stops here.
      if (WIFSTOPPED(status)) continue;
      if (pid != job_.pid || job_.status) continue;
      job_.status = status;
      job_.ended = Clock::now();
    }
    return pid == 0;
  }

  // Waits for something to happen, and handles it.
  void Pump(std::chrono::milliseconds timeout) {
    short channel_events = POLLIN | (unsent_.empty() ? 0 : POLLOUT);
    pollfd watched[] = {{channel_, channel_events, 0}, {job_.running ? job_.output_fd : -1, POLLIN, 0}};
    Poll(watched, 2, timeout);
    Reap();
    if (job_.running) Drain(false);
    if (watched[1].revents == POLLHUP) close(std::exchange(job_.output_fd, -1));
    if (watched[0].revents & ~POLLOUT) Obey(ReceiveFrame(channel_));
    Flush();
  }

  void Obey(std::optional<Frame> frame) {
    if (!frame) {
      ProcessNames ignored;
      if (job_.pid > 0 && !job_.status && !job_.running) {
        kill(job_.pid, SIGKILL);
        waitpid(job_.pid, nullptr, 0);
      }
      Sweep(&ignored);
      _exit(0);
    } else if (frame->type == FrameType::kKill) {
      if (job_.running) Signal(atoi(frame->payload.c_str()));
    } else if (frame->type == FrameType::kSync) {
      job_.dozing = job_.running && frame->payload == "true";
      if (!job_.running || job_.dozing) return;
      Drain(false);
      ProcessNames children;
      for (int pid : Children()) children[pid] = "";
      SendState(FrameType::kState, children, false);
    } else {
      command_ = std::move(frame);
    }
  }

  void Signal(int number) {
    if (job_.status && !job_.signalled) {
      job_.grace_limit = std::min(job_.grace_limit, Clock::now() + kKillPatience);
      return;
    }
    job_.signalled = true;
    job_.killed = number == SIGKILL;
    if (job_.status) return;
    if (job_.killed || kill(-job_.pid, number) < 0) kill(job_.pid, number);
    if (!job_.killed) kill(-job_.pid, SIGCONT);
  }

  // Counting the pipe's bytes before reading records, and reading only those after, keeps the two in order.
  void Drain(bool writers_gone) {
    int waiting = 0;
    if (job_.output_fd >= 0) ioctl(job_.output_fd, FIONREAD, &waiting);
    job_.journal->Read(&job_.cursor, writers_gone,
                       [&](FrameType type, std::string_view bytes) { AppendFrame(unsent_, type, bytes); });
    if (waiting <= 0) return;
    std::string output(waiting, '\0');
    ssize_t count = read(job_.output_fd, output.data(), waiting);
    output.resize(count > 0 ? job_.journal->Spend(RecordKind::kOutput, count) : 0);
    if (!output.empty()) AppendFrame(unsent_, FrameType::kOutput, output);
  }

  void SendState(FrameType type, const ProcessNames& leftovers, bool stuck) {
    State state = {};
    std::copy(job_.journal->slots, job_.journal->slots + Journal::kSlots, state.slots);
    state.status = job_.status.value_or(SIGKILL);
    state.killed = job_.signalled;
    state.cut = job_.journal->cut;
    state.confined = job_.journal->confined;
    state.stuck = stuck;
    state.duration_ms = std::chrono::duration<float, std::milli>(job_.ended - job_.started).count();
    std::string names;
    for (const auto& [pid, name] : leftovers) {
      if (pid != job_.pid && name != kInitName && size_t(state.leftovers++) < kMostNamed) {
        names += (names.empty() ? "" : ", ") + std::to_string(pid) + " (" + name + ")";
      }
    }
    Send(type, std::string(reinterpret_cast<char*>(&state), sizeof state) + names);
  }

  void Send(FrameType type, std::string_view payload) {
    AppendFrame(unsent_, type, payload);
    Flush();
  }

  // Never blocks: a slow reader of ktest's output must not hold a case up until it times out.
  void Flush() {
    if (unsent_.empty()) return;
    ssize_t count = send(channel_, &unsent_[sent_], unsent_.size() - sent_, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count > 0) sent_ += count;
    if (sent_ < unsent_.size()) return;
    std::string().swap(unsent_);
    sent_ = 0;
  }

  const int channel_;
  uv_loop_t* const loop_;
  const sigset_t job_mask_;
  struct sigaction job_sigchld_;
  Job job_;
  std::optional<Frame> command_;
  std::string unsent_;
  size_t sent_ = 0;
};

}  // namespace

int Supervise(int channel, uv_loop_t* loop, const sigset_t& job_mask) {
  return Supervisor(channel, loop, job_mask).Serve();
}

}  // namespace ktest
