// A supervisor is a fork that never runs JavaScript. It runs one job at a time, each in a fork of its own,
// passes on what the job prints and records, and ends every process that the job leaves. It judges nothing.
#pragma once

#include <signal.h>
#include <uv.h>

#include <chrono>

namespace ktest {

using Clock = std::chrono::steady_clock;

// How long a killed process may take to die before it is given up as stuck in the kernel.
constexpr auto kKillPatience = std::chrono::seconds(5);

// Makes this process, which has every signal blocked, a supervisor. Returns only in a job's process, with the
// socket on which its command will come.
int Supervise(int channel, uv_loop_t* loop, const sigset_t& job_mask);

}  // namespace ktest
