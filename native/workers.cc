// Notices the end of worker threads, and lets Node join them, without a turn of the event loop.
#include <pthread.h>

#include "fork.h"
#include "syscall.h"

namespace ktest {
namespace {

struct Search {
  bool past_idle = false;
  uv_async_t* found = nullptr;
};

// Node hears of a finished worker through the async handle of its task queues, which it has no API for. That
// is the first one it makes after its idle handle.
void Visit(uv_handle_t* handle, void* data) {
  auto& search = *static_cast<Search*>(data);
  if (handle->type == UV_IDLE) search.past_idle = true;
  if (handle->type == UV_ASYNC && search.past_idle && !search.found)
    search.found = reinterpret_cast<uv_async_t*>(handle);
}

void JsReapWorkers(const Napi::CallbackInfo& info) {
  Search search;
  uv_walk(LoopOf(info.Env()), Visit, &search);
  if (search.found) search.found->async_cb(search.found);
}

// Holds a robust mutex for the rest of this thread's life, so that the kernel marks it however that ends.
void JsMarkOnExit(const Napi::CallbackInfo& info) {
  static_assert(sizeof(pthread_mutex_t) <= 64);
  auto* mutex = PointerArgument<pthread_mutex_t>(info, 0);
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  if (pthread_mutex_init(mutex, &attributes) == 0) pthread_mutex_lock(mutex);
}

}  // namespace

void ExportWorkers(Napi::Object exports) {
  Export(exports, "markOnExit", JsMarkOnExit);
  Export(exports, "reapWorkers", JsReapWorkers);
}

}  // namespace ktest
