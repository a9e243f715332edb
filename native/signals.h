// Signal handlers written in JavaScript. V8 cannot be entered at just any instruction, so a handler runs
// inside the real one only while its thread is in a SignalWindow. Any other signal is queued until the next
// window or turn of the event loop.
#pragma once

#include <setjmp.h>

namespace ktest {

struct Receiver;

// A stretch of native code, called from JavaScript, that handlers may interrupt. Both ends run queued
// handlers.
class SignalWindow {
 public:
  // A fault whose handler throws jumps to `escape`, since returning would only fault again.
  explicit SignalWindow(sigjmp_buf* escape = nullptr);
  bool HandlerThrew() const { return threw_; }
  void Close();

 private:
  Receiver* receiver_;
  bool threw_ = false;
};

// Says that some task runs on a copy of libc's record of another thread, or on that record itself.
void NoteRawClone();

}  // namespace ktest
