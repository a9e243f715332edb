// System calls made by the addon's own instruction, so that libc's errno and the runtime stay out of them.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdint>

#include "addon.h"

namespace ktest {

struct Call {
  uint64_t number;
  uint64_t arguments[6];
};

// Returns the result, or minus the error number.
inline int64_t Invoke(const Call& call) {
  const uint64_t* a = call.arguments;
#if defined(__x86_64__)
  register uint64_t r10 asm("r10") = a[3], r8 asm("r8") = a[4], r9 asm("r9") = a[5];
  int64_t result;
  asm volatile("syscall"
               : "=a"(result)
               : "a"(call.number), "D"(a[0]), "S"(a[1]), "d"(a[2]), "r"(r10), "r"(r8), "r"(r9)
               : "rcx", "r11", "memory");
  return result;
#elif defined(__aarch64__)
  register uint64_t x8 asm("x8") = call.number, x0 asm("x0") = a[0], x1 asm("x1") = a[1], x2 asm("x2") = a[2],
                       x3 asm("x3") = a[3], x4 asm("x4") = a[4], x5 asm("x5") = a[5];
  asm volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory");
  return x0;
#else
  long result = syscall(call.number, a[0], a[1], a[2], a[3], a[4], a[5]);
  return result == -1 ? -errno : result;
#endif
}

// Whether a call with this result turned seccomp on.
bool Confined(const Call& call, int64_t result);

// An integer's bits, a view's address, or 0 for null. JavaScript has refused everything else.
uint64_t WordOf(napi_env env, napi_value value);

template <typename T>
T* PointerArgument(const Napi::CallbackInfo& info, size_t index) {
  return reinterpret_cast<T*>(WordOf(info.Env(), info[index]));
}

}  // namespace ktest
