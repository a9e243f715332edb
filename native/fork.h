// fork() for a process that runs Node.
#pragma once

#include <sys/types.h>
#include <uv.h>

#include "addon.h"

namespace ktest {

uv_loop_t* LoopOf(Napi::Env env);

// Gives a new child an event loop of its own, unless the test has closed the loop's descriptors or
// forbidden the calls that it takes.
void RepairLoop(uv_loop_t* loop);

// What a child that a test made needs before it returns to JavaScript.
void AfterTestFork(Napi::Env env, bool shares_descriptors);

// Makes this process the one that IsOwner() is true in: its threads too, but none of its children.
void BecomeOwner();
bool IsOwner();

}  // namespace ktest
