// How long the processes that a job leaves may go on, since one may be about to fail a check. It is measured
// in what they get done and not by the clock, so that a busy machine changes no verdict.
#pragma once

#include <map>

#include "supervisor.h"

namespace ktest {

class Grace {
 public:
  Grace();
  // To be asked again and again while some are left.
  bool IsOver();

 private:
  Clock::time_point last_look_ = Clock::now();
  Clock::duration asleep_{}, blocked_{};
  bool looked_ = false, were_asleep_ = false;
  const double reaped_before_;
  std::map<int, double> cpu_at_first_look_;
  // The CPU seconds at the last look, leaving out what any had beyond its share.
  double counted_ = 0;
};

}  // namespace ktest
