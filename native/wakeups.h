// V8 wakes the event loop for its own chores, such as garbage collection, by writing to a descriptor. In a
// case that has closed that descriptor libuv would abort, or write to whatever file has its number now.
#pragma once

#include <uv.h>

namespace ktest {

// Holds back such wake-ups until the loop next turns.
void HoldWakeups(uv_loop_t* loop);

}  // namespace ktest
