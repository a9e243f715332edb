// Raw system calls, and the addresses of buffers.
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>

#include "addon.h"
#include "dontfork.h"
#include "fork.h"
#include "journal.h"

namespace ktest {
namespace {

constexpr int64_t kMaxSafeInteger = (int64_t(1) << 53) - 1;

uint64_t AddressOf(napi_env env, napi_value view) {
  void* data = nullptr;
  if (napi_get_typedarray_info(env, view, nullptr, nullptr, &data, nullptr, nullptr) != napi_ok) {
    napi_get_dataview_info(env, view, nullptr, &data, nullptr, nullptr);
  }
  return reinterpret_cast<uintptr_t>(data);
}

// JavaScript has already refused whatever is not an integer or a buffer view.
uint64_t Word(Napi::Value value) {
  bool lossless;
  if (value.IsNumber()) return value.As<Napi::Number>().Int64Value();
  if (value.IsBigInt()) return value.As<Napi::BigInt>().Uint64Value(&lossless);
  return value.IsObject() ? AddressOf(value.Env(), value) : 0;
}

bool Forks(long number) {
#ifdef SYS_fork
  if (number == SYS_fork) return true;
#endif
  return number == SYS_clone || number == SYS_clone3;
}

uint64_t CloneFlags(long number, uint64_t first_argument) {
  if (number == SYS_clone3) return *reinterpret_cast<uint64_t*>(first_argument);
  return number == SYS_clone ? first_argument : 0;
}

bool Confines(long number, uint64_t operation) {
  if (number == SYS_prctl) return operation == PR_SET_SECCOMP;
  return number == SYS_seccomp && operation <= SECCOMP_SET_MODE_FILTER;
}

// Returns the result, or minus the error number.
Napi::Value JsSyscall(const Napi::CallbackInfo& info) {
  long number = Word(info[0]);
  uint64_t words[6];
  for (int i = 0; i < 6; i++) words[i] = Word(info[i + 1]);
  if (Forks(number)) KeepHeapAcrossFork();
  int64_t result = syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
  if (result == -1) return Napi::Number::New(info.Env(), -errno);
  if (result == 0 && Forks(number)) AfterTestFork(info.Env(), CloneFlags(number, words[0]) & CLONE_FILES);
  if (Confines(number, words[0])) NoteConfined();
  if (result > kMaxSafeInteger || result < -kMaxSafeInteger) return Napi::BigInt::New(info.Env(), result);
  return Napi::Number::New(info.Env(), result);
}

Napi::Value JsAddressOf(const Napi::CallbackInfo& info) {
  return Napi::BigInt::New(info.Env(), AddressOf(info.Env(), info[0]));
}

}  // namespace

void ExportSyscall(Napi::Object exports) {
  Export(exports, "syscall", JsSyscall);
  Export(exports, "addressOf", JsAddressOf);
}

}  // namespace ktest
