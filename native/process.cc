// What the runtime needs of its own process and descriptors, and Node does not offer.
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <vector>

#include "addon.h"
#include "own_work.h"

namespace ktest {
namespace {

void JsResetSignals(const Napi::CallbackInfo&) {
  struct sigaction standard = {};
  for (int number = 1; number < NSIG; number++) sigaction(number, &standard, nullptr);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
}

void JsStartSession(const Napi::CallbackInfo&) {
  setsid();
}

// Node's own exit joins threads that a fork does not have.
void JsExit(const Napi::CallbackInfo& info) {
  TestCall asked({SYS_exit_group, {uint64_t(IntArgument(info, 0))}});
  _exit(IntArgument(info, 0));
}

// Fills a seed, and returns the process id.
Napi::Value JsIdentify(const Napi::CallbackInfo& info) {
  auto seed = info[0].As<Napi::Uint32Array>();
  pid_t pid = getpid();
  // A guest that has just booted may have no entropy yet, and a test must not wait for it.
  if (seed.ByteLength() > 0 && getrandom(seed.Data(), seed.ByteLength(), GRND_NONBLOCK) < 0) {
    seed[0] ^= pid;
    seed[1] ^= std::chrono::steady_clock::now().time_since_epoch().count();
  }
  return Napi::Number::New(info.Env(), pid);
}

// Replaces this process with a program, found as a shell would find it.
Napi::Value JsExecute(const Napi::CallbackInfo& info) {
  std::vector<std::string> words;
  std::vector<char*> argv;
  for (size_t i = 0; i < info.Length(); i++) words.push_back(BytesOf(info[i]));
  for (auto& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  // Node marks these close-on-exec.
  for (int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) fcntl(fd, F_SETFD, 0);
  execvp(argv[0], argv.data());
  return ThrowErrno(info.Env(), argv[0]);
}

Napi::Value JsMemoryFile(const Napi::CallbackInfo& info) {
  int fd = memfd_create("ktest", MFD_CLOEXEC);
  return fd < 0 ? ThrowErrno(info.Env(), "memfd_create") : Napi::Number::New(info.Env(), fd);
}

void JsSeekToEnd(const Napi::CallbackInfo& info) {
  lseek(IntArgument(info, 0), 0, SEEK_END);
}

// Far cheaper than a read that throws EAGAIN.
Napi::Value JsIsReadable(const Napi::CallbackInfo& info) {
  pollfd readable{IntArgument(info, 0), POLLIN, 0};
  return Napi::Boolean::New(info.Env(), poll(&readable, 1, 0) != 0);
}

}  // namespace

void ExportProcess(Napi::Object exports) {
  Export(exports, "resetSignals", JsResetSignals);
  Export(exports, "startSession", JsStartSession);
  Export(exports, "exit", JsExit);
  Export(exports, "identify", JsIdentify);
  Export(exports, "execute", JsExecute);
  Export(exports, "memoryFile", JsMemoryFile);
  Export(exports, "seekToEnd", JsSeekToEnd);
  Export(exports, "isReadable", JsIsReadable);
}

}  // namespace ktest
