// Even under --single-threaded, newer V8s post tasks to Node's pool of helper threads. A fork has no such
// threads, so the tasks never finish, and Node waits for them whenever an event loop runs dry.
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "addon.h"
#include "patch.h"

namespace ktest {
namespace {

// The method is among the first in the platform's table in every version.
constexpr int kSlotsToSearch = 24;
constexpr int kMostWaits = 1000;

int NoWorkerThreads(void*) {
  return 0;
}

void ReportNoWorkerThreads() {
  auto** table = static_cast<void**>(dlsym(RTLD_DEFAULT, "_ZTVN4node12NodePlatformE"));
  void* method = dlsym(RTLD_DEFAULT, "_ZN4node12NodePlatform21NumberOfWorkerThreadsEv");
  for (int i = 0; table && method && i < kSlotsToSearch; i++) {
    if (table[i] != method) continue;
    PatchPointer(&table[i], reinterpret_cast<void*>(NoWorkerThreads));
    return;
  }
}

int RunningThreads() {
  int running = 0;
  DIR* threads = opendir("/proc/self/task");
  if (!threads) return 0;
  while (dirent* entry = readdir(threads)) {
    if (atoi(entry->d_name) <= 0) continue;
    char stat[128] = {};
    int fd = openat(dirfd(threads), (std::string(entry->d_name) + "/stat").c_str(), O_RDONLY | O_CLOEXEC);
    if (fd < 0) continue;
    running += read(fd, stat, sizeof stat - 1) > 0 && strstr(stat, ") R ");
    close(fd);
  }
  closedir(threads);
  return running;
}

// Afterwards the helpers sleep for good, so no fork can catch one with a task or a lock in hand.
void JsRetireHelperThreads(const Napi::CallbackInfo&) {
  ReportNoWorkerThreads();
  for (int waits = 0; waits < kMostWaits && RunningThreads() > 1; waits++) usleep(500);
}

}  // namespace

void ExportHelperThreads(Napi::Object exports) {
  Export(exports, "retireHelperThreads", JsRetireHelperThreads);
}

}  // namespace ktest
