// What every file of the addon shares. src/shared/addon.ts describes the functions as JavaScript sees them.
#pragma once

#include <napi.h>

namespace ktest {

// Adds `function` to the addon's exports.
template <typename Callback>
void Export(Napi::Object exports, const char* name, Callback function) {
  exports.Set(name, Napi::Function::New(exports.Env(), function, name));
}

// Throws an Error that names `call` and the current errno.
Napi::Value ThrowErrno(Napi::Env env, const char* call);

inline int IntArgument(const Napi::CallbackInfo& info, size_t index) {
  return info[index].As<Napi::Number>().Int32Value();
}

// The bytes of a Uint8Array, or of a string as UTF-8.
std::string BytesOf(Napi::Value value);

}  // namespace ktest
