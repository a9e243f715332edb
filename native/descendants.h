// Finds and kills the descendants of a subreaper. Process ids here are as /proc shows them, which in a PID
// namespace is not as kill() takes them, so they never leave this module except as text.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace ktest {

using ProcessNames = std::map<int, std::string>;

// The name of the first process of a case's PID namespace, which is ktest's own.
constexpr char kInitName[] = "ktest-init";

// Keeps /proc reachable for this process and its forks, whatever they later mount or chroot to. False if it
// was held already.
bool HoldProc();
void ReleaseProc();

std::set<int> Children();

// What this process holds. All -1 without /proc.
struct Footprint {
  long threads, descriptors, anonymous_kib;
};

Footprint OwnFootprint();

struct Activity {
  int pid;
  // With that of the children it has waited for.
  double cpu_seconds;
  // Some thread is on a CPU or waits for one.
  bool runnable;
  // Some thread is in an uninterruptible wait, as for a disk.
  bool blocked;
};

// What each descendant is doing, and this process's other threads if asked. Empty without /proc.
std::vector<Activity> LookAtDescendants(bool with_own_threads = false);

// Sends SIGKILL to every descendant outside the subtrees of `spared`, and names those that were alive.
ProcessNames KillDescendants(const std::set<int>& spared = {});

}  // namespace ktest
