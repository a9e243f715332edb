#include "descendants.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <vector>

namespace ktest {
namespace {

int proc_fd = -1;

struct Process {
  int pid;
  int parent;
  char state;
  int threads;
  long ticks;
  std::string name;
};

std::string ReadAt(int directory, const std::string& path) {
  char text[4096];
  int fd = openat(directory, path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return "";
  ssize_t length = read(fd, text, sizeof text);
  close(fd);
  return std::string(text, std::max<ssize_t>(length, 0));
}

// "pid (name) state parent ...", where the name may hold anything.
std::optional<Process> ParseStat(const std::string& stat) {
  size_t open = stat.find('('), close = stat.rfind(')');
  if (close == std::string::npos || close + 4 >= stat.size()) return {};
  Process process{atoi(stat.c_str()), 0, 0, 1, 0, stat.substr(open + 1, close - open - 1)};
  long times[4] = {};
  sscanf(&stat[close + 2], "%c %d %*s %*s %*s %*s %*s %*s %*s %*s %*s %ld %ld %ld %ld %*s %*s %d",
         &process.state, &process.parent, &times[0], &times[1], &times[2], &times[3], &process.threads);
  process.ticks = times[0] + times[1] + times[2] + times[3];
  return process;
}

int Self() {
  return atoi(ReadAt(proc_fd, "self/stat").c_str());
}

// The processes of /proc, or the threads of a task folder.
std::vector<Process> List(const std::string& folder) {
  std::vector<Process> processes;
  DIR* listing = fdopendir(openat(proc_fd, folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!listing) return processes;
  while (dirent* entry = readdir(listing)) {
    if (atoi(entry->d_name) <= 0) continue;
    auto process = ParseStat(ReadAt(dirfd(listing), std::string(entry->d_name) + "/stat"));
    if (process) processes.push_back(*process);
  }
  closedir(listing);
  return processes;
}

std::multimap<int, Process> ProcessesByParent() {
  std::multimap<int, Process> processes;
  for (const Process& process : List(".")) processes.emplace(process.parent, process);
  return processes;
}

// Parents come before their children.
std::vector<Process> Descendants(int self, const std::set<int>& spared = {}) {
  auto processes = ProcessesByParent();
  std::set<int> seen{self};
  std::vector<Process> order;
  for (size_t done = 0; done <= order.size(); done++) {
    auto [first, last] = processes.equal_range(done ? order[done - 1].pid : self);
    for (; first != last; ++first) {
      const Process& child = first->second;
      if (!spared.count(child.pid) && seen.insert(child.pid).second) order.push_back(child);
    }
  }
  return order;
}

Activity ActivityOf(const Process& process, int ignored_thread) {
  Activity activity{process.pid, double(process.ticks) / sysconf(_SC_CLK_TCK), false, false};
  auto threads = process.threads > 1 ? List(std::to_string(process.pid) + "/task") : std::vector{process};
  for (const Process& thread : threads) {
    if (thread.pid == ignored_thread) continue;
    activity.runnable |= thread.state == 'R';
    activity.blocked |= thread.state == 'D';
  }
  return activity;
}

// The open directory pins the process, so an id that was reused since the listing is left alone.
void Kill(int pid, const std::set<int>& family, int self) {
  int directory = openat(proc_fd, std::to_string(pid).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory < 0) return;
  auto now = ParseStat(ReadAt(directory, "stat"));
  bool ours = now && family.count(now->parent);
  if (ours && syscall(SYS_pidfd_send_signal, directory, SIGKILL, nullptr, 0) < 0 && self == getpid()) {
    // Before Linux 5.1, and in some containers, there is only kill().
    if (errno != ESRCH) kill(pid, SIGKILL);
  }
  close(directory);
}

}  // namespace

bool HoldProc() {
  if (proc_fd >= 0) return false;
  proc_fd = open("/proc", O_PATH | O_DIRECTORY | O_CLOEXEC);
  return true;
}

void ReleaseProc() {
  close(proc_fd);
  proc_fd = -1;
}

std::set<int> Children() {
  std::set<int> children;
  std::string list = ReadAt(proc_fd, "thread-self/children");
  char* next = list.data();
  while (int pid = strtol(next, &next, 10)) children.insert(pid);
  if (!children.empty()) return children;
  auto processes = ProcessesByParent();
  auto [first, last] = processes.equal_range(Self());
  for (; first != last; ++first) children.insert(first->second.pid);
  return children;
}

Footprint OwnFootprint() {
  std::string status = ReadAt(proc_fd, "self/status");
  auto field = [&](std::string name) {
    size_t at = status.find(name);
    return at == std::string::npos ? -1 : atol(&status[at + name.size()]);
  };
  Footprint footprint{field("\nThreads:"), -1, field("\nRssAnon:")};
  if (DIR* listing = fdopendir(openat(proc_fd, "self/fd", O_RDONLY | O_DIRECTORY | O_CLOEXEC))) {
    while (readdir(listing)) footprint.descriptors++;
    closedir(listing);
  }
  return footprint;
}

std::vector<Activity> LookAtDescendants(bool with_own_threads) {
  std::vector<Activity> activities;
  auto self = ParseStat(ReadAt(proc_fd, "self/stat"));
  if (!self) return activities;
  if (with_own_threads) activities.push_back(ActivityOf(*self, self->pid));
  for (const Process& process : Descendants(self->pid)) activities.push_back(ActivityOf(process, 0));
  return activities;
}

ProcessNames KillDescendants(const std::set<int>& spared) {
  ProcessNames alive;
  int self = Self();
  if (self <= 0) return alive;
  auto descendants = Descendants(self, spared);
  std::set<int> family{self};
  for (const Process& process : descendants) {
    family.insert(process.pid);
    // A process whose first thread has exited looks like a zombie.
    if (process.state != 'Z' || process.threads > 1) alive[process.pid] = process.name;
  }
  for (const Process& process : descendants) Kill(process.pid, family, self);
  // One that keeps forking and exiting can outrun a walk of /proc, but not a look at the children alone.
  for (int child : Children()) {
    if (!spared.count(child)) Kill(child, family, self);
  }
  return alive;
}

}  // namespace ktest
