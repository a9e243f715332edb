// Finds and kills the descendants of a subreaper. Process ids here are as /proc shows them, which in a PID
// namespace is not as kill() takes them, so they never leave this module except as text.
#pragma once

#include <map>
#include <set>
#include <string>

namespace ktest {

using ProcessNames = std::map<int, std::string>;

// Keeps /proc reachable for this process and its forks, whatever they later mount or chroot to.
void HoldProc();
void ReleaseProc();

// This thread's children. Cheap to ask again and again.
class ChildList {
 public:
  ChildList();
  ~ChildList();
  // False on a kernel without CONFIG_PROC_CHILDREN.
  bool available() const { return fd_ >= 0; }
  int Count() const;

 private:
  int fd_;
};

std::set<int> Children();

// Sends SIGKILL to every descendant outside the subtrees of `spared`, and names those that were alive.
ProcessNames KillDescendants(const std::set<int>& spared = {});

}  // namespace ktest
