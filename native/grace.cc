#include "grace.h"

#include <sys/resource.h>

#include "descendants.h"

namespace ktest {
namespace {

using namespace std::chrono_literals;

constexpr auto kLookInterval = 15ms;
constexpr double kCpuSecondsEach = 1;
// For a horde, and for one that keeps forking and exiting.
constexpr double kCpuSecondsInAll = 5;
constexpr auto kMostAsleep = 100ms;

double ReapedCpuSeconds() {
  rusage usage = {};
  getrusage(RUSAGE_CHILDREN, &usage);
  return usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
         (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

}  // namespace

Grace::Grace() : reaped_before_(ReapedCpuSeconds()) {}

bool Grace::IsOver() {
  if (Clock::now() - last_look_ < kLookInterval) return false;
  // A long wait for the CPU tells nothing of what they did meanwhile.
  auto interval = std::min<Clock::duration>(Clock::now() - last_look_, 2 * kLookInterval);
  auto processes = LookAtDescendants();
  last_look_ = Clock::now();

  double cpu_seconds = ReapedCpuSeconds() - reaped_before_;
  double counted = cpu_seconds;
  bool runnable = false, blocked = processes.empty();
  for (const Activity& process : processes) {
    auto first = cpu_at_first_look_.try_emplace(process.pid, looked_ ? 0 : process.cpu_seconds).first;
    double used = process.cpu_seconds - first->second;
    cpu_seconds += used;
    counted += std::min(used, kCpuSecondsEach);
    if (used >= kCpuSecondsEach) continue;
    runnable |= process.runnable;
    blocked |= process.blocked;
  }
  // Two that wake each other may both be seen asleep, but not without using CPU time.
  bool asleep = !runnable && !blocked;
  if (asleep && were_asleep_ && counted == counted_) asleep_ += interval;
  if (blocked && !runnable) blocked_ += interval;
  looked_ = true;
  were_asleep_ = asleep;
  counted_ = counted;
  return asleep_ >= kMostAsleep || blocked_ >= kKillPatience || cpu_seconds >= kCpuSecondsInAll;
}

}  // namespace ktest
