#include "syscall.h"

#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "dontfork.h"
#include "fork.h"
#include "journal.h"
#include "own_work.h"
#include "probes.h"
#include "signals.h"
#include "wakeups.h"

namespace ktest {
namespace {

constexpr int64_t kMaxSafeInteger = (int64_t(1) << 53) - 1;
constexpr size_t kWords = 7;
// The same on every architecture, and missing from older headers.
constexpr uint64_t kCloseRange = 436;

napi_value ResultToJs(napi_env env, int64_t result) {
  napi_value value;
  if (result == int32_t(result)) {
    napi_create_int32(env, result, &value);
  } else if (result >= -kMaxSafeInteger && result <= kMaxSafeInteger) {
    napi_create_int64(env, result, &value);
  } else {
    napi_create_bigint_int64(env, result, &value);
  }
  return value;
}

// Plain Node-API, as this is the path whose cost is benchmarked.
template <bool kIsOfTest>
napi_value JsSyscall(napi_env env, napi_callback_info info) {
  napi_value values[kWords];
  size_t count = kWords;
  napi_get_cb_info(env, info, &count, values, nullptr, nullptr);
  Call call = {WordOf(env, values[0]), {}};
  for (size_t i = 1; i < count && i < kWords; i++) call.arguments[i - 1] = WordOf(env, values[i]);

  // The loop may have turned since the fork.
  if (call.number == kCloseRange) HoldWakeups(LoopOf(env));
  SignalWindow window;
  if (window.HandlerThrew()) return nullptr;
  int64_t result = kIsOfTest ? (TestCall(call), InvokeProbed(call, Probes::OfThread())) : Invoke(call);
  NoteResult(call, result);
  if (Confined(call, result)) NoteConfined();
  if (result >= 0 && StartsWatching(call)) NoteWatched();
  window.Close();
  return ResultToJs(env, result);
}

// For a call that returns twice. Handlers wait until JavaScript knows which process it is in.
Napi::Value JsForkingSyscall(const Napi::CallbackInfo& info) {
  Call call = {WordOf(info.Env(), info[1]), {}};
  for (size_t i = 0; i < 6; i++) call.arguments[i] = WordOf(info.Env(), info[i + 2]);
  KeepHeapAcrossFork();
  ChildRecord child;
  TestCall asked(call);
  ProbedClone probed;
  int64_t result = Invoke(call);
  child.Forked(result);
  if (result == 0) NoteRawClone();
  probed.Returned(result);
  if (result == 0) AfterTestFork(info.Env(), info[0].ToBoolean());
  return Napi::Number::New(info.Env(), result);
}

}  // namespace

bool Confined(const Call& call, int64_t result) {
  if (result < 0) return false;
  uint32_t number = call.number, operation = call.arguments[0];
  if (number == SYS_prctl) return operation == PR_SET_SECCOMP;
  return number == SYS_seccomp && operation <= SECCOMP_SET_MODE_FILTER;
}

uint64_t WordOf(napi_env env, napi_value value) {
  int64_t number;
  if (napi_get_value_int64(env, value, &number) == napi_ok) return number;
  void* data = nullptr;
  if (napi_get_typedarray_info(env, value, nullptr, nullptr, &data, nullptr, nullptr) == napi_ok ||
      napi_get_dataview_info(env, value, nullptr, &data, nullptr, nullptr) == napi_ok) {
    return reinterpret_cast<uintptr_t>(data);
  }
  uint64_t bits = 0;
  bool lossless;
  napi_get_value_bigint_uint64(env, value, &bits, &lossless);
  return bits;
}

void ExportSyscall(Napi::Object exports) {
  napi_value function;
  napi_create_function(exports.Env(), "syscall", NAPI_AUTO_LENGTH, JsSyscall<true>, nullptr, &function);
  exports.Set("syscall", function);
  napi_create_function(exports.Env(), "ownSyscall", NAPI_AUTO_LENGTH, JsSyscall<false>, nullptr, &function);
  exports.Set("ownSyscall", function);
  Export(exports, "forkingSyscall", JsForkingSyscall);
}

}  // namespace ktest
