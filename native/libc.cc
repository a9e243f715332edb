// The few functions for which libc is more than a system call.
#include <arpa/inet.h>
#include <fcntl.h>
#include <grp.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <cstring>

#include "own_work.h"
#include "probes.h"
#include "syscall.h"

namespace ktest {
namespace {

int CallLibc(long number, uint64_t first, uint64_t second, uint64_t third, uint64_t fourth) {
  TestCall asked({uint64_t(number), {first, second, third, fourth}});
  ProbedCall probed;
  switch (number) {
    // The kernel changes the ids of one thread, and libc those of all.
    case SYS_setuid:
      return setuid(first);
    case SYS_setgid:
      return setgid(first);
    case SYS_setreuid:
      return setreuid(first, second);
    case SYS_setregid:
      return setregid(first, second);
    case SYS_setresuid:
      return setresuid(first, second, third);
    case SYS_setresgid:
      return setresgid(first, second, third);
    case SYS_setgroups:
      return setgroups(first, reinterpret_cast<gid_t*>(second));
    // These calls take no flags, and libc makes up for that.
    case SYS_faccessat:
      return faccessat(first, reinterpret_cast<char*>(second), third, fourth);
    case SYS_fchmodat:
      return fchmodat(first, reinterpret_cast<char*>(second), third, fourth);
  }
  errno = ENOSYS;
  return -1;
}

Napi::Value JsCallLibc(const Napi::CallbackInfo& info) {
  auto word = [&](size_t index) { return WordOf(info.Env(), info[index]); };
  int result = CallLibc(word(0), word(1), word(2), word(3), word(4));
  return Napi::Number::New(info.Env(), result < 0 ? -errno : 0);
}

Napi::Value JsStrerror(const Napi::CallbackInfo& info) {
  return Napi::String::New(info.Env(), strerror(IntArgument(info, 0)));
}

Napi::Value JsSysconf(const Napi::CallbackInfo& info) {
  errno = 0;
  long value = sysconf(IntArgument(info, 0));
  if (value < 0 && errno == 0) return info.Env().Null();
  return Napi::Number::New(info.Env(), value < 0 ? -errno : value);
}

Napi::Value JsGetauxval(const Napi::CallbackInfo& info) {
  errno = 0;
  uint64_t value = getauxval(IntArgument(info, 0));
  return errno ? info.Env().Null() : Napi::BigInt::New(info.Env(), value);
}

Napi::Value JsParseAddress(const Napi::CallbackInfo& info) {
  int result = inet_pton(IntArgument(info, 0), BytesOf(info[1]).c_str(), PointerArgument<void>(info, 2));
  return Napi::Number::New(info.Env(), result < 0 ? -errno : result);
}

Napi::Value JsParseLooseAddress(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), inet_addr(BytesOf(info[0]).c_str()));
}

Napi::Value JsFormatAddress(const Napi::CallbackInfo& info) {
  char text[INET6_ADDRSTRLEN];
  if (!inet_ntop(IntArgument(info, 0), PointerArgument<void>(info, 1), text, sizeof text))
    return info.Env().Null();
  return Napi::String::New(info.Env(), text);
}

}  // namespace

void ExportLibc(Napi::Object exports) {
  Export(exports, "strerror", JsStrerror);
  Export(exports, "sysconf", JsSysconf);
  Export(exports, "getauxval", JsGetauxval);
  Export(exports, "parseAddress", JsParseAddress);
  Export(exports, "parseLooseAddress", JsParseLooseAddress);
  Export(exports, "formatAddress", JsFormatAddress);
  Export(exports, "callLibc", JsCallLibc);
}

}  // namespace ktest
