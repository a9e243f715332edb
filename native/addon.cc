// The addon's entry point: each concern adds its own exports.
#include "addon.h"

#include <cerrno>
#include <cstring>

namespace ktest {

void ExportChannel(Napi::Object exports);
void ExportFork(Napi::Object exports);
void ExportForker(Napi::Object exports);
void ExportHelperThreads(Napi::Object exports);
void ExportHugeCode(Napi::Object exports);
void ExportJournal(Napi::Object exports);
void ExportKcov(Napi::Object exports);
void ExportLibc(Napi::Object exports);
void ExportMemory(Napi::Object exports);
void ExportNamespaces(Napi::Object exports);
void ExportOwnWork(Napi::Object exports);
void ExportPending(Napi::Object exports);
void ExportProbes(Napi::Object exports);
void ExportProcess(Napi::Object exports);
void ExportSequence(Napi::Object exports);
void ExportSignals(Napi::Object exports);
void ExportSyscall(Napi::Object exports);
void ExportWorkers(Napi::Object exports);

Napi::Value ThrowErrno(Napi::Env env, const char* call) {
  Napi::Error::New(env, std::string(call) + ": " + strerror(errno)).ThrowAsJavaScriptException();
  return env.Undefined();
}

std::string BytesOf(Napi::Value value) {
  if (value.IsString()) return value.As<Napi::String>().Utf8Value();
  auto bytes = value.As<Napi::Uint8Array>();
  return std::string(bytes.Data(), bytes.Data() + bytes.ByteLength());
}

}  // namespace ktest

static Napi::Object Init(Napi::Env, Napi::Object exports) {
  ktest::ExportChannel(exports);
  ktest::ExportFork(exports);
  ktest::ExportForker(exports);
  ktest::ExportHelperThreads(exports);
  ktest::ExportHugeCode(exports);
  ktest::ExportJournal(exports);
  ktest::ExportKcov(exports);
  ktest::ExportLibc(exports);
  ktest::ExportMemory(exports);
  ktest::ExportNamespaces(exports);
  ktest::ExportOwnWork(exports);
  ktest::ExportPending(exports);
  ktest::ExportProbes(exports);
  ktest::ExportProcess(exports);
  ktest::ExportSequence(exports);
  ktest::ExportSignals(exports);
  ktest::ExportSyscall(exports);
  ktest::ExportWorkers(exports);
  return exports;
}

NODE_API_MODULE(ktest, Init)
