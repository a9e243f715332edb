#include "descendants.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <optional>
#include <vector>

namespace ktest {
namespace {

int proc_fd = -1;

struct Process {
  int pid;
  int parent;
  bool zombie;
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
  return Process{atoi(stat.c_str()), atoi(&stat[close + 4]), stat[close + 2] == 'Z',
                 stat.substr(open + 1, close - open - 1)};
}

int Self() {
  return atoi(ReadAt(proc_fd, "self/stat").c_str());
}

std::multimap<int, Process> ProcessesByParent() {
  std::multimap<int, Process> processes;
  DIR* listing = fdopendir(openat(proc_fd, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!listing) return processes;
  while (dirent* entry = readdir(listing)) {
    if (atoi(entry->d_name) <= 0) continue;
    auto process = ParseStat(ReadAt(proc_fd, std::string(entry->d_name) + "/stat"));
    if (process) processes.emplace(process->parent, *process);
  }
  closedir(listing);
  return processes;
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

void HoldProc() {
  if (proc_fd < 0) proc_fd = open("/proc", O_PATH | O_DIRECTORY | O_CLOEXEC);
}

void ReleaseProc() {
  close(proc_fd);
  proc_fd = -1;
}

ChildList::ChildList() : fd_(openat(proc_fd, "thread-self/children", O_RDONLY | O_CLOEXEC)) {}

ChildList::~ChildList() {
  close(fd_);
}

int ChildList::Count() const {
  char text[64];
  ssize_t length = pread(fd_, text, sizeof text, 0);
  return length < 0 ? -1 : std::count(text, text + length, ' ');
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

ProcessNames KillDescendants(const std::set<int>& spared) {
  ProcessNames alive;
  int self = Self();
  if (self <= 0) return alive;
  auto processes = ProcessesByParent();
  std::set<int> family{self};
  std::vector<int> order{self};
  for (size_t i = 0; i < order.size(); i++) {
    auto [first, last] = processes.equal_range(order[i]);
    for (; first != last; ++first) {
      const Process& child = first->second;
      if (spared.count(child.pid) || !family.insert(child.pid).second) continue;
      order.push_back(child.pid);
      if (!child.zombie) alive[child.pid] = child.name;
    }
  }
  // Zombies too: a process whose first thread has exited looks like one.
  for (size_t i = 1; i < order.size(); i++) Kill(order[i], family, self);
  // One that keeps forking and exiting can outrun a walk of /proc, but not a look at the children alone.
  for (int child : Children()) {
    if (!spared.count(child)) Kill(child, family, self);
  }
  return alive;
}

}  // namespace ktest
