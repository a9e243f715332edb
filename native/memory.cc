// Between addresses and buffers, and copies that may fault.
#include <pthread.h>
#include <signal.h>

#include <cstring>

#include "own_work.h"
#include "signals.h"
#include "syscall.h"

namespace ktest {
namespace {

Napi::Value JsAddressOf(const Napi::CallbackInfo& info) {
  return Napi::BigInt::New(info.Env(), WordOf(info.Env(), info[0]));
}

Napi::Value JsBufferAt(const Napi::CallbackInfo& info) {
  return Napi::ArrayBuffer::New(info.Env(), PointerArgument<void>(info, 0), WordOf(info.Env(), info[1]));
}

struct Copy {
  explicit Copy(const Napi::CallbackInfo& info)
      : to(PointerArgument<char>(info, 0)),
        from(PointerArgument<char>(info, 1)),
        length(WordOf(info.Env(), info[2])) {}

  // Upwards and a byte at a time, so that a fault names the first bad address.
  void Run() const {
    for (size_t i = 0; i < length; i++) to[i] = from[i];
  }

  volatile char *to, *from;
  size_t length;
};

void JsCopy(const Napi::CallbackInfo& info) {
  Copy copy(info);
  sigjmp_buf escape;
  SignalWindow window(&escape);
  if (window.HandlerThrew()) return;
  if (sigsetjmp(escape, 0) == 0) copy.Run();
  window.Close();
}

// Dispositions belong to the whole process, so there is one attempt at a time.
struct {
  pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  pthread_t thread;
  sigjmp_buf escape;
  siginfo_t* fault;
} attempt;

void OnFault(int, siginfo_t* info, void*) {
  // Another thread faults again and again, until its own disposition is back.
  if (!pthread_equal(attempt.thread, pthread_self())) return;
  memcpy(attempt.fault, info, sizeof *info);
  siglongjmp(attempt.escape, 1);
}

// On a fault, fills the siginfo that is its fourth argument.
void JsTryCopy(const Napi::CallbackInfo& info) {
  Copy copy(info);
  struct sigaction catcher = {}, old_segv, old_bus;
  catcher.sa_sigaction = OnFault;
  catcher.sa_flags = SA_SIGINFO;
  sigset_t faults, old_mask;
  sigemptyset(&faults);
  sigaddset(&faults, SIGSEGV);
  sigaddset(&faults, SIGBUS);

  OwnWork work("tryMemcpy()");
  pthread_mutex_lock(&attempt.lock);
  attempt.thread = pthread_self();
  attempt.fault = PointerArgument<siginfo_t>(info, 3);
  pthread_sigmask(SIG_UNBLOCK, &faults, &old_mask);
  sigaction(SIGSEGV, &catcher, &old_segv);
  sigaction(SIGBUS, &catcher, &old_bus);
  if (sigsetjmp(attempt.escape, 0) == 0) copy.Run();
  sigaction(SIGSEGV, &old_segv, nullptr);
  sigaction(SIGBUS, &old_bus, nullptr);
  pthread_sigmask(SIG_SETMASK, &old_mask, nullptr);
  pthread_mutex_unlock(&attempt.lock);
}

}  // namespace

void ExportMemory(Napi::Object exports) {
  Export(exports, "addressOf", JsAddressOf);
  Export(exports, "bufferAt", JsBufferAt);
  Export(exports, "copy", JsCopy);
  Export(exports, "tryCopy", JsTryCopy);
  exports["pageSize"] = double(sysconf(_SC_PAGESIZE));
}

}  // namespace ktest
