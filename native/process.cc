// Process state that Node sets up its own way, put back to how a C program finds it.
#include <signal.h>
#include <sys/random.h>
#include <unistd.h>

#include <chrono>

#include "addon.h"

namespace ktest {
namespace {

void JsResetSignals(const Napi::CallbackInfo&) {
  struct sigaction standard = {};
  for (int number = 1; number < NSIG; number++) sigaction(number, &standard, nullptr);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
}

// Node's own exit joins threads that a fork does not have.
void JsExit(const Napi::CallbackInfo& info) {
  _exit(IntArgument(info, 0));
}

// Fills a seed, and returns the process id.
Napi::Value JsIdentify(const Napi::CallbackInfo& info) {
  auto seed = info[0].As<Napi::Uint32Array>();
  pid_t pid = getpid();
  // A guest that has just booted may have no entropy yet, and a test must not wait for it.
  if (getrandom(seed.Data(), seed.ByteLength(), GRND_NONBLOCK) < 0) {
    seed[0] ^= pid;
    seed[1] ^= std::chrono::steady_clock::now().time_since_epoch().count();
  }
  return Napi::Number::New(info.Env(), pid);
}

}  // namespace

void ExportProcess(Napi::Object exports) {
  Export(exports, "resetSignals", JsResetSignals);
  Export(exports, "exit", JsExit);
  Export(exports, "identify", JsIdentify);
}

}  // namespace ktest
